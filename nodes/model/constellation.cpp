#include "nodes/model/constellation.h"

#include <algorithm>
#include <numeric>
#include <span>

#include "nodes/model/object_gate.h"

namespace cairn {
namespace {

using Pairs = std::vector<std::pair<std::size_t, std::size_t>>;

/// Of an object against its neighbours, from drift and from the map's own distortion.
constexpr double kDistortionSigmaM = 0.12;
/// The pose is fitted as level, but odometry drifts in pitch and roll too.
constexpr double kTiltSigmaRad = 0.03;

bool look_alike(const Landmark& a, const Landmark& b) {
  constexpr double kMaxLogHeightRatio = 0.25;
  constexpr int kLogHeight = Ellipsoid::kLogExtents + 2;
  return std::abs(a.ellipsoid.parameters[kLogHeight] - b.ellipsoid.parameters[kLogHeight]) <
             kMaxLogHeightRatio &&
         a.label == b.label;
}

class ConstellationSearch {
 public:
  ConstellationSearch(const std::vector<Landmark>& seen, const std::vector<Landmark>& reference)
      : seen_(seen), reference_(reference), by_x_(reference.size()) {
    std::iota(by_x_.begin(), by_x_.end(), 0);
    std::ranges::stable_sort(by_x_, {}, [this](std::size_t index) { return x_of(index); });
  }

  /// Appends each pose that puts seen objects `a` and `b` on two reference objects, and at which
  /// `min_matches` objects fit.
  void try_pair(std::size_t a, std::size_t b, int min_matches,
                std::vector<ConstellationMatch>& found) const {
    constexpr double kMinSpanM = 3;
    const double span_m = (seen_[a].ellipsoid.centre() - seen_[b].ellipsoid.centre()).norm();
    if (span_m < kMinSpanM) return;
    const double slack_m = 0.5 + 2 * std::sqrt((seen_[a].covariance + seen_[b].covariance).trace());
    for (std::size_t first = 0; first < reference_.size(); ++first) {
      if (!look_alike(seen_[a], reference_[first])) continue;
      const Eigen::Vector3d centre = reference_[first].ellipsoid.centre();
      for (const std::size_t second : near(centre, span_m + slack_m)) {
        const double distance_m = (reference_[second].ellipsoid.centre() - centre).norm();
        if (std::abs(distance_m - span_m) > slack_m || !look_alike(seen_[b], reference_[second])) {
          continue;
        }
        ConstellationMatch match = grow({{a, first}, {b, second}});
        if (std::ssize(match.pairs) >= min_matches) found.push_back(std::move(match));
      }
    }
  }

  /// Aligns and pairs in turn, for as long as that finds more.
  [[nodiscard]] ConstellationMatch grow(Pairs pairs) const {
    for (;;) {
      const Pose pose = align_pairs(seen_, reference_, pairs);
      Eigen::Vector3d pivot = Eigen::Vector3d::Zero();
      for (const auto& pair : pairs) pivot += seen_[pair.first].ellipsoid.centre();
      Pairs verified = pairs_at(pose, pivot / static_cast<double>(pairs.size()));
      if (verified.size() <= pairs.size()) return {pose, std::move(verified)};
      pairs = std::move(verified);
    }
  }

 private:
  [[nodiscard]] double x_of(std::size_t index) const {
    return reference_[index].ellipsoid.parameters.x();
  }

  /// The reference objects in the strip of x around `centre`.
  [[nodiscard]] std::span<const std::size_t> near(const Eigen::Vector3d& centre,
                                                  double radius_m) const {
    const auto x = [this](std::size_t index) { return x_of(index); };
    return {std::ranges::lower_bound(by_x_, centre.x() - radius_m, {}, x),
            std::ranges::upper_bound(by_x_, centre.x() + radius_m, {}, x)};
  }

  [[nodiscard]] Pairs pairs_at(const Pose& reference_from_seen,
                               const Eigen::Vector3d& pivot) const {
    constexpr double kReachM = 2.5;
    const Eigen::Matrix3d turn = reference_from_seen.linear();
    Pairs pairs;
    for (std::size_t index = 0; index < seen_.size(); ++index) {
      const Landmark& seen = seen_[index];
      const Eigen::Vector3d centre = reference_from_seen * seen.ellipsoid.centre();
      Eigen::Matrix3d covariance = turn * seen.covariance * turn.transpose();
      covariance.diagonal().array() += kDistortionSigmaM * kDistortionSigmaM;
      covariance(2, 2) += (kTiltSigmaRad * (seen.ellipsoid.centre() - pivot)).squaredNorm();
      const auto fits = [&](std::size_t other) {
        const Landmark& known = reference_[other];
        if ((known.ellipsoid.centre() - centre).norm() > kReachM || !look_alike(seen, known))
          return false;
        return squared_object_distance(reference_from_seen * seen.ellipsoid, known.ellipsoid,
                                       covariance) < kSameObjectGate &&
               std::ranges::find(pairs, other, &Pairs::value_type::second) == pairs.end();
      };
      const auto strip = near(centre, kReachM);
      if (const auto other = std::ranges::find_if(strip, fits); other != strip.end()) {
        pairs.emplace_back(index, *other);
      }
    }
    return pairs;
  }

  const std::vector<Landmark>& seen_;
  const std::vector<Landmark>& reference_;
  std::vector<std::size_t> by_x_;
};

bool is_same_place(const ConstellationMatch& a, const ConstellationMatch& b) {
  const auto shared = std::ranges::count_if(
      a.pairs, [&](const auto& pair) { return std::ranges::find(b.pairs, pair) != b.pairs.end(); });
  return shared >= 2;
}

}  // namespace

std::optional<ConstellationMatch> find_constellation(const std::vector<Landmark>& seen,
                                                     const std::vector<Landmark>& reference,
                                                     const ConstellationRules& rules) {
  constexpr int kMinLead = 2;
  constexpr std::size_t kPartners = 3;
  const int needed = std::max(
      rules.min_matches,
      static_cast<int>(std::ceil(rules.min_matched_share * static_cast<double>(seen.size()))));
  if (std::ssize(seen) < needed) return std::nullopt;

  const ConstellationSearch search(seen, reference);
  std::vector<ConstellationMatch> found;
  for (std::size_t a = 0; a < seen.size(); ++a) {
    for (std::size_t b = a + 1; b < std::min(a + 1 + kPartners, seen.size()); ++b) {
      search.try_pair(a, b, needed - kMinLead + 1, found);
    }
  }
  const auto best =
      std::ranges::max_element(found, {}, [](const auto& match) { return match.pairs.size(); });
  if (best == found.end() || std::ssize(best->pairs) < needed) return std::nullopt;
  const bool is_ambiguous = std::ranges::any_of(found, [&](const ConstellationMatch& other) {
    return std::ssize(other.pairs) + kMinLead > std::ssize(best->pairs) &&
           !is_same_place(other, *best);
  });
  if (is_ambiguous) return std::nullopt;
  return *best;
}

Pose align_pairs(const std::vector<Landmark>& seen, const std::vector<Landmark>& reference,
                 const Pairs& pairs) {
  const auto weight = [&](std::size_t index) {
    return 1 / (seen[index].covariance.trace() + kDistortionSigmaM * kDistortionSigmaM);
  };
  Eigen::Vector3d from = Eigen::Vector3d::Zero();
  Eigen::Vector3d to = Eigen::Vector3d::Zero();
  double total = 0;
  for (const auto& [s, r] : pairs) {
    from += weight(s) * seen[s].ellipsoid.centre();
    to += weight(s) * reference[r].ellipsoid.centre();
    total += weight(s);
  }
  from /= total;
  to /= total;
  double sine = 0;
  double cosine = 0;
  for (const auto& [s, r] : pairs) {
    const Eigen::Vector3d a = seen[s].ellipsoid.centre() - from;
    const Eigen::Vector3d b = reference[r].ellipsoid.centre() - to;
    sine += weight(s) * (a.x() * b.y() - a.y() * b.x());
    cosine += weight(s) * (a.x() * b.x() + a.y() * b.y());
  }
  return Eigen::Translation3d(to) *
         Eigen::AngleAxisd(std::atan2(sine, cosine), Eigen::Vector3d::UnitZ()) *
         Eigen::Translation3d(-from);
}

}  // namespace cairn
