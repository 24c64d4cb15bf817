#pragma once

#include <Eigen/SparseCore>
#include <map>
#include <span>
#include <vector>

#include "core/estimation/graph_problem.h"

namespace cairn {

/// Sums J'J over poses and objects, and removes each point by the Schur complement as soon as its
/// factors have passed, so that the full matrix never exists.
class ReducedInformation {
 public:
  ReducedInformation(const Scope& scope, int object_size);

  /// The factors of one point must come in a row.
  void add_factor(std::span<const JacobianBlock> blocks);
  /// Adds what another, over the same poses, has gathered from other features.
  void add_features(ReducedInformation other);
  void add_to_object(int object, const Eigen::MatrixXd& information);

  /// Poses first, then objects.
  [[nodiscard]] Eigen::SparseMatrix<double> lower_triangle();
  [[nodiscard]] int object_offset(int object) const;

 private:
  using PoseBlock = Eigen::Matrix<double, 6, 6>;
  using PosePointBlock = Eigen::Matrix<double, 6, 3>;

  void add_reprojection(std::span<const JacobianBlock> blocks);
  void eliminate_point();
  PoseBlock& pose_block(int later_keyframe, int earlier_keyframe);
  void add_loose_block(int row_offset, int column_offset, const Eigen::MatrixXd& block);
  [[nodiscard]] int offset(const JacobianBlock& block) const;

  int first_keyframe_;
  int object_size_;
  int objects_;
  /// For each pose, its blocks with itself and the poses before it, backwards.
  std::vector<std::vector<PoseBlock>> band_;
  /// Those of objects and of revisits, by their offsets.
  std::map<std::pair<int, int>, Eigen::MatrixXd> loose_blocks_;

  int point_ = -1;
  Eigen::Matrix3d point_information_ = Eigen::Matrix3d::Zero();
  std::vector<std::pair<int, PosePointBlock>> point_couplings_;
};

}  // namespace cairn
