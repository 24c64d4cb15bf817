#pragma once

#include <optional>
#include <string>
#include <vector>

#include "nodes/model/factor_graph.h"

namespace cairn {

/// An object as a point of a constellation.
struct Landmark {
  ObjectId id = 0;
  std::string label;
  Ellipsoid ellipsoid;
  /// Of its centre against its neighbours; an error that they share does not matter.
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
};

struct ConstellationRules {
  int min_matches = 6;
  double min_matched_share = 0.65;
};

struct ConstellationMatch {
  Pose reference_from_seen = Pose::Identity();  ///< A turn about z, and a shift.
  /// Indices into `seen` and `reference`.
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
};

/// Finds a dozen or so `seen` objects among the `reference` ones by class, height and mutual
/// distances. Every two seen objects with two fitting reference objects give a pose, which the
/// others verify. Nothing unless the best pose passes the rules and no other comes near it.
std::optional<ConstellationMatch> find_constellation(const std::vector<Landmark>& seen,
                                                     const std::vector<Landmark>& reference,
                                                     const ConstellationRules& rules);

/// The turn about z and the shift that lay the paired seen objects best on the reference ones.
Pose align_pairs(const std::vector<Landmark>& seen, const std::vector<Landmark>& reference,
                 const std::vector<std::pair<std::size_t, std::size_t>>& pairs);

}  // namespace cairn
