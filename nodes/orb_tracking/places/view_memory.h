#pragma once

#include "nodes/orb_tracking/places/view.h"

namespace cairn {

/// A bounded set of views, which finds those that look like an image without any vocabulary.
///
/// Each descriptor is filed under several of its 16-bit words. Two that are alike mostly share one
/// of them, and are then compared in full.
class ViewMemory {
 public:
  static constexpr std::size_t kMaxPoints = 256;  ///< Of a view.

  explicit ViewMemory(int max_views) : max_views_(max_views) {}

  /// Requires ascending keyframes. Returns the keyframe that had to make room: a redundant one, or
  /// else the one whose neighbours lie closest together.
  std::optional<std::uint32_t> add(View view);

  struct Lookalike {
    const View* view = nullptr;  ///< Until the next `add`.
    int votes = 0;
  };
  /// All that any corner looks like, the likeliest first.
  [[nodiscard]] std::vector<Lookalike> find(const std::vector<DescribedCorner>& corners) const;

 private:
  static constexpr int kWords = 8;
  static constexpr int kBucketBits = 14;
  static constexpr std::uint32_t kNone = UINT32_MAX;

  /// The entries of a bucket form a list. An entry is a slot, a point of its view and a word.
  struct Bucket {
    std::uint32_t first = kNone;
    std::uint32_t size = 0;
  };
  struct Slot {
    View view;
    std::vector<std::uint32_t> next;  ///< For each entry.
  };

  static std::size_t bucket_of(const OrbDescriptor& descriptor, int word);
  [[nodiscard]] std::size_t least_needed() const;
  void file(std::size_t slot);
  void unfile(std::size_t slot);

  std::size_t max_views_;
  std::vector<Slot> slots_;
  std::vector<std::size_t> order_;  ///< The slots, by keyframe.
  std::vector<Bucket> buckets_ = std::vector<Bucket>(std::size_t{kWords} << kBucketBits);
};

}  // namespace cairn
