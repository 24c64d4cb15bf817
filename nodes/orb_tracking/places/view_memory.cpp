#include "nodes/orb_tracking/places/view_memory.h"

#include <algorithm>
#include <utility>
#include "nodes/orb_tracking/features/simd.h"

namespace cairn {
namespace {

constexpr int kMaxLookalikeBits = 50;

CAIRN_SIMD_CLONES bool look_alike(const OrbDescriptor& one, const OrbDescriptor& other) {
  return hamming_distance(one, other) <= kMaxLookalikeBits;
}

}  // namespace

std::optional<std::uint32_t> ViewMemory::add(View view) {
  std::optional<std::uint32_t> forgotten;
  std::size_t slot = slots_.size();
  if (slots_.size() < max_views_) {
    slots_.emplace_back();
  } else {
    const auto place = order_.begin() + static_cast<std::ptrdiff_t>(least_needed());
    slot = *place;
    order_.erase(place);
    forgotten = slots_[slot].view.keyframe;
    unfile(slot);
  }
  view.points.resize(std::min(view.points.size(), kMaxPoints));
  view.points.shrink_to_fit();
  slots_[slot].view = std::move(view);
  order_.push_back(slot);
  file(slot);
  return forgotten;
}

std::vector<ViewMemory::Lookalike> ViewMemory::find(
    const std::vector<DescribedCorner>& corners) const {
  // A word that so many points share says little, and takes long to go through.
  const std::size_t longest_list = 8 + slots_.size() / 16;
  // The corners of one view are all turned by about the same angle.
  std::vector<std::array<int, kOrbDirections>> votes(slots_.size());
  std::vector<const DescribedCorner*> last_voter(slots_.size());
  // The lists' heads are looked up first, so that their cache misses overlap.
  std::vector<std::uint32_t> heads;
  heads.reserve(corners.size() * kWords);
  for (const DescribedCorner& corner : corners) {
    for (int word = 0; word < kWords; ++word) {
      const Bucket& bucket = buckets_[bucket_of(corner.descriptor, word)];
      heads.push_back(bucket.size > longest_list ? kNone : bucket.first);
    }
  }
  for (auto head = heads.begin(); const DescribedCorner& corner : corners) {
    for (int word = 0; word < kWords; ++word) {
      for (std::uint32_t entry = *head++; entry != kNone;) {
        const std::size_t slot = entry / (kMaxPoints * kWords);
        const std::size_t inside = entry % (kMaxPoints * kWords);
        const OrbDescriptor& stored = slots_[slot].view.points[inside / kWords].descriptor;
        entry = slots_[slot].next[inside];
        if (last_voter[slot] == &corner || !look_alike(stored, corner.descriptor)) continue;
        last_voter[slot] = &corner;
        for (const int near : {-1, 0, 1}) {
          ++votes[slot]
                 [(corner.descriptor.direction - stored.direction + near + 2 * kOrbDirections) %
                  kOrbDirections];
        }
      }
    }
  }
  std::vector<Lookalike> found;
  for (const std::size_t slot : order_) {
    if (const int most = std::ranges::max(votes[slot]); most > 0)
      found.push_back({&slots_[slot].view, most});
  }
  std::ranges::stable_sort(found, std::greater(), &Lookalike::votes);
  return found;
}

std::size_t ViewMemory::bucket_of(const OrbDescriptor& descriptor, int word) {
  constexpr std::uint32_t kGoldenRatio = 2654435761U;
  const auto bits = static_cast<std::uint16_t>(descriptor.bits.at(word / 2) >> (32 * (word % 2)));
  return (static_cast<std::size_t>(word) << kBucketBits) +
         (bits * kGoldenRatio >> (32 - kBucketBits));
}

/// The first view stays, since loops end there. So do the latest, which end a loss.
std::size_t ViewMemory::least_needed() const {
  const auto view_at = [&](std::size_t place) -> const View& { return slots_[order_[place]].view; };
  std::size_t least = 0;
  std::pair<bool, std::uint32_t> least_need{true, UINT32_MAX};
  for (std::size_t place = 1; place + 1 + order_.size() / 8 < order_.size(); ++place) {
    const std::pair need(!view_at(place).is_redundant,
                         view_at(place + 1).keyframe - view_at(place - 1).keyframe);
    if (need >= least_need) continue;
    least = place;
    least_need = need;
  }
  return least;
}

void ViewMemory::file(std::size_t slot) {
  Slot& held = slots_[slot];
  held.next.resize(held.view.points.size() * kWords);
  for (std::size_t inside = 0; inside < held.next.size(); ++inside) {
    Bucket& bucket = buckets_[bucket_of(held.view.points[inside / kWords].descriptor,
                                        static_cast<int>(inside % kWords))];
    held.next[inside] = std::exchange(bucket.first, slot * kMaxPoints * kWords + inside);
    ++bucket.size;
  }
}

void ViewMemory::unfile(std::size_t slot) {
  const Slot& held = slots_[slot];
  for (std::size_t inside = 0; inside < held.next.size(); ++inside) {
    Bucket& bucket = buckets_[bucket_of(held.view.points[inside / kWords].descriptor,
                                        static_cast<int>(inside % kWords))];
    std::uint32_t* link = &bucket.first;
    while (*link != slot * kMaxPoints * kWords + inside)
      link = &slots_[*link / (kMaxPoints * kWords)].next[*link % (kMaxPoints * kWords)];
    *link = held.next[inside];
    --bucket.size;
  }
}

}  // namespace cairn
