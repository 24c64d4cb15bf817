#include "core/estimation/reduced_information.h"

#include <algorithm>

namespace cairn {

ReducedInformation::ReducedInformation(const Scope& scope, int object_size)
    : first_keyframe_(scope.first_free),
      object_size_(object_size),
      objects_(static_cast<int>(scope.objects.size())),
      band_(std::max(scope.end_free - scope.first_free, 0)) {}

void ReducedInformation::add_features(ReducedInformation other) {
  other.eliminate_point();
  for (int pose = 0; pose < std::ssize(band_); ++pose) {
    const int keyframe = first_keyframe_ + pose;
    for (int back = 0; back < std::ssize(other.band_[pose]); ++back) {
      pose_block(keyframe, keyframe - back) += other.band_[pose][back];
    }
  }
}

void ReducedInformation::add_factor(std::span<const JacobianBlock> blocks) {
  if (!blocks.empty() && blocks[0].kind == VariableKind::kPoint) {
    add_reprojection(blocks);
    return;
  }
  for (const JacobianBlock& row : blocks) {
    for (const JacobianBlock& column : blocks) {
      if (offset(row) < offset(column)) continue;
      const Eigen::MatrixXd product = row.jacobian.transpose().lazyProduct(column.jacobian);
      if (row.kind == VariableKind::kPose && row.index <= column.index + 1) {
        pose_block(row.index, column.index) += product;
      } else {
        add_loose_block(offset(row), offset(column), product);
      }
    }
  }
}

void ReducedInformation::add_to_object(int object, const Eigen::MatrixXd& information) {
  add_loose_block(object_offset(object), object_offset(object), information);
}

void ReducedInformation::add_reprojection(std::span<const JacobianBlock> blocks) {
  if (blocks[0].index != point_) eliminate_point();
  point_ = blocks[0].index;
  const Eigen::Matrix<double, 2, 3> by_point = blocks[0].jacobian;
  point_information_ += by_point.transpose() * by_point;
  if (blocks.size() == 1) return;

  const int keyframe = blocks[1].index;
  const Eigen::Matrix<double, 2, 6> by_pose = blocks[1].jacobian;
  pose_block(keyframe, keyframe) += by_pose.transpose() * by_pose;
  if (point_couplings_.empty() || point_couplings_.back().first != keyframe) {
    point_couplings_.emplace_back(keyframe, PosePointBlock::Zero());
  }
  point_couplings_.back().second += by_pose.transpose() * by_point;
}

void ReducedInformation::eliminate_point() {
  constexpr double kWeakPointInformation = 1e-2;
  const Eigen::Matrix3d covariance =
      (point_information_ + kWeakPointInformation * Eigen::Matrix3d::Identity()).inverse();
  for (const auto& [later, later_coupling] : point_couplings_) {
    const PosePointBlock gain = later_coupling * covariance;
    for (const auto& [earlier, earlier_coupling] : point_couplings_) {
      if (earlier > later) break;
      pose_block(later, earlier).noalias() -= gain * earlier_coupling.transpose();
    }
  }
  point_information_.setZero();
  point_couplings_.clear();
}

ReducedInformation::PoseBlock& ReducedInformation::pose_block(int later_keyframe,
                                                              int earlier_keyframe) {
  std::vector<PoseBlock>& row = band_[later_keyframe - first_keyframe_];
  const std::size_t back = later_keyframe - earlier_keyframe;
  if (row.size() <= back) row.resize(back + 1, PoseBlock::Zero());
  return row[back];
}

void ReducedInformation::add_loose_block(int row_offset, int column_offset,
                                         const Eigen::MatrixXd& block) {
  const auto [entry, is_new] = loose_blocks_.try_emplace({row_offset, column_offset}, block);
  if (!is_new) entry->second += block;
}

int ReducedInformation::offset(const JacobianBlock& block) const {
  return block.kind == VariableKind::kPose ? 6 * (block.index - first_keyframe_)
                                           : object_offset(block.index);
}

int ReducedInformation::object_offset(int object) const {
  return 6 * static_cast<int>(band_.size()) + object_size_ * object;
}

Eigen::SparseMatrix<double> ReducedInformation::lower_triangle() {
  // Keeps a pose finite when all its observations were outliers.
  constexpr double kWeakPoseInformation = 1e-6;
  eliminate_point();
  std::size_t count = 0;
  for (int pose = 0; pose < std::ssize(band_); ++pose) {
    pose_block(first_keyframe_ + pose, first_keyframe_ + pose).diagonal().array() +=
        kWeakPoseInformation;
    count += band_[pose].size() * PoseBlock::SizeAtCompileTime;
  }
  for (const auto& entry : loose_blocks_) count += entry.second.size();
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(count);
  const auto append = [&](int row_offset, int column_offset, const auto& block) {
    for (int row = 0; row < block.rows(); ++row) {
      for (int column = 0; column < block.cols(); ++column) {
        if (row_offset + row < column_offset + column) break;
        entries.emplace_back(row_offset + row, column_offset + column, block(row, column));
      }
    }
  };
  for (int pose = 0; pose < std::ssize(band_); ++pose) {
    for (int back = 0; back < std::ssize(band_[pose]); ++back) {
      append(6 * pose, 6 * (pose - back), band_[pose][back]);
    }
  }
  for (const auto& [offsets, block] : loose_blocks_) append(offsets.first, offsets.second, block);

  Eigen::SparseMatrix<double> matrix(object_offset(objects_), object_offset(objects_));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace cairn
