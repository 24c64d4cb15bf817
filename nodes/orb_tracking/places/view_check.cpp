#include "nodes/orb_tracking/places/view_check.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <random>
#include "nodes/orb_tracking/features/simd.h"

namespace cairn {
namespace {

constexpr double kViewCornerSigmaPx = 1.2;
constexpr double kViewDisparitySigmaPx = 0.3;
constexpr int kMinRoughPairs = 10;
constexpr int kMinViewPoints = 20;
constexpr int kMaxPairBits = 60;

struct NearestCorners {
  std::size_t index = 0;
  int bits = 256;
  int runner_up_bits = 256;
};

CAIRN_SIMD_CLONES NearestCorners nearest_corners(const OrbDescriptor& wanted,
                                                 const std::vector<DescribedCorner>& corners) {
  NearestCorners nearest;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const int bits = hamming_distance(wanted, corners[i].descriptor);
    if (bits >= nearest.runner_up_bits) continue;
    nearest = bits < nearest.bits ? NearestCorners{i, bits, nearest.bits}
                                  : NearestCorners{nearest.index, nearest.bits, bits};
  }
  return nearest;
}

FarPoint far_point_of(const Camera& camera, const ViewPoint& point) {
  return {camera.ray(point.pixel.cast<double>()), point.inverse_depth};
}

/// A residual that another depth would explain counts less.
PointMatch pair_of(const StereoCamera& camera, const Pose& camera_from_view, const FarPoint& point,
                   const Eigen::Vector2d& pixel) {
  const Eigen::Vector2d by_depth = camera.depth_jacobian(camera_from_view, point).head<2>() *
                                   camera.inverse_depth(kViewDisparitySigmaPx);
  PointMatch match{point, {pixel.x(), pixel.y(), 0}, Eigen::Matrix3d::Zero()};
  match.information.topLeftCorner<2, 2>() =
      (kViewCornerSigmaPx * kViewCornerSigmaPx * Eigen::Matrix2d::Identity() +
       by_depth * by_depth.transpose())
          .inverse();
  return match;
}

bool are_turned_alike(int one, int other) {
  constexpr int kMaxSteps = 3;
  return (one - other + kMaxSteps + 3 * kOrbDirections) % kOrbDirections <= 2 * kMaxSteps;
}

struct RoughPair {
  const ViewPoint* point = nullptr;
  const DescribedCorner* corner = nullptr;

  [[nodiscard]] int turn() const {
    return corner->descriptor.direction - point->descriptor.direction;
  }
};

/// Whether the two lie near each other in both images, and are turned alike.
bool are_neighbours(const RoughPair& one, const RoughPair& other, double reach_px) {
  constexpr double kMaxStretchShare = 0.5;
  constexpr double kSamePointPx = 4;
  const Eigen::Vector2d before = (other.point->pixel - one.point->pixel).cast<double>();
  const Eigen::Vector2d now = other.corner->pixel - one.corner->pixel;
  return are_turned_alike(one.turn(), other.turn()) && now.norm() > kSamePointPx &&
         now.norm() < reach_px &&
         (now - before).norm() <
             kSamePointPx + kMaxStretchShare * std::max(now.norm(), before.norm());
}

/// A false pair stands alone, so only those with neighbours are kept.
std::vector<PointMatch> pair_by_looks(const StereoCamera& camera, const View& view,
                                      const std::vector<DescribedCorner>& corners) {
  constexpr double kMaxShareOfRival = 0.9;
  constexpr double kReachShareOfWidth = 0.25;
  constexpr int kMinNeighbours = 3;
  constexpr double kRoughWeight = 0.3;
  std::vector<RoughPair> rough;
  for (const ViewPoint& point : view.points) {
    const NearestCorners nearest = nearest_corners(point.descriptor, corners);
    if (nearest.bits <= kMaxPairBits && nearest.bits < kMaxShareOfRival * nearest.runner_up_bits)
      rough.push_back({&point, &corners[nearest.index]});
  }
  std::vector<PointMatch> pairs;
  for (const RoughPair& pair : rough) {
    const auto is_neighbour = [&](const RoughPair& other) {
      return are_neighbours(pair, other, kReachShareOfWidth * camera.left.width);
    };
    if (std::ranges::count_if(rough, is_neighbour) < kMinNeighbours) continue;
    pairs.push_back(pair_of(camera, Pose::Identity(), far_point_of(camera.left, *pair.point),
                            pair.corner->pixel));
    pairs.back().information *= kRoughWeight;
  }
  return pairs;
}

std::vector<PointMatch> pair_by_pose(const StereoCamera& camera, const View& view,
                                     const std::vector<DescribedCorner>& corners,
                                     const Pose& camera_from_view) {
  constexpr double kRadiusPx = 6;
  constexpr int kMaxBits = 72;
  std::vector<PointMatch> pairs;
  for (const ViewPoint& point : view.points) {
    const FarPoint in_view = far_point_of(camera.left, point);
    const FarPoint seen = camera_from_view * in_view;
    if (!StereoCamera::in_front(seen)) continue;
    const Eigen::Vector2d expected = camera.left.project(seen.direction);
    const auto first = std::ranges::partition_point(corners, [&](const DescribedCorner& one) {
      return one.pixel.y() < expected.y() - kRadiusPx;
    });
    const DescribedCorner* best = nullptr;
    int least_bits = kMaxBits;
    for (auto corner = first;
         corner != corners.end() && corner->pixel.y() < expected.y() + kRadiusPx; ++corner) {
      if (std::abs(corner->pixel.x() - expected.x()) > kRadiusPx) continue;
      const int bits = hamming_distance(point.descriptor, corner->descriptor);
      if (bits < least_bits) best = &*corner;
      least_bits = std::min(least_bits, bits);
    }
    if (best != nullptr) pairs.push_back(pair_of(camera, camera_from_view, in_view, best->pixel));
  }
  return pairs;
}

/// Whether the image has the point's looks at or next to `pixel`, at that size and turn.
std::optional<bool> shows_point(const Pyramid& image, const ViewPoint& point,
                                const Eigen::Vector2d& pixel, double magnification, int turn) {
  constexpr double kToleratedScale = 1.2;
  const Eigen::Vector2i place = coarse_from_fine(pixel);
  if (!can_describe(image.coarse(), place - Eigen::Vector2i::Ones()) ||
      !can_describe(image.coarse(), place + Eigen::Vector2i::Ones()))
    return std::nullopt;
  const bool is_scaled = std::abs(std::log(magnification)) > std::log(kToleratedScale);
  for (const Eigen::Vector2i& step : {Eigen::Vector2i(0, 0), {1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
    const std::optional<OrbDescriptor> seen =
        is_scaled ? describe_magnified(image, pixel + fine_from_coarse(step), 1 / magnification)
                  : describe(image.coarse(), place + step);
    if (!seen) return std::nullopt;
    if (hamming_distance(point.descriptor, *seen) <= kMaxPairBits &&
        are_turned_alike(seen->direction - point.descriptor.direction, turn))
      return true;
  }
  return false;
}

double log_beta(double a, double b) {
  int sign = 0;
  return lgamma_r(a, &sign) + lgamma_r(b, &sign) - lgamma_r(a + b, &sign);
}

bool lies_on(const StereoCamera& camera, const Plane& plane, const FarPoint& point) {
  constexpr double kRoughnessShare = 0.02;
  return std::abs(plane.dot(point.direction) - point.inverse_depth) <
         camera.inverse_depth(kViewDisparitySigmaPx) + kRoughnessShare * point.inverse_depth;
}

/// The one that holds the most of the pairs' points.
Plane main_plane(const StereoCamera& camera, const std::vector<PointMatch>& pairs) {
  constexpr int kTrials = 40;
  std::minstd_rand random(pairs.size());
  Plane best = Plane::Zero();
  std::ptrdiff_t most = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    Eigen::Matrix3d rays;
    Eigen::Vector3d inverse_depths;
    for (int row = 0; row < 3; ++row) {
      const FarPoint& point = pairs[random() % pairs.size()].point_in_odom;
      rays.row(row) = point.direction;
      inverse_depths[row] = point.inverse_depth;
    }
    const Plane plane = rays.inverse() * inverse_depths;
    const auto held = std::ranges::count_if(
        pairs, [&](const PointMatch& pair) { return lies_on(camera, plane, pair.point_in_odom); });
    if (held > most) best = plane;
    most = std::max(most, held);
  }
  return best;
}

/// Points that lie together are hidden or copied together, so the image is judged by cells.
struct CellCounts {
  double found = 0;
  double missed = 0;

  /// If the share of cells that are found has a beta distribution of this shape.
  [[nodiscard]] double log_likelihood(const std::array<double, 2>& shape) const {
    return log_beta(shape[0] + found, shape[1] + missed) - log_beta(shape[0], shape[1]);
  }
};

/// Of the view's points off the plane, and of those on it.
std::array<CellCounts, 2> count_cells(const StereoCamera& camera, const View& view,
                                      const Pose& camera_from_view, const Plane& plane,
                                      const Pyramid& image, const ImageMask& mask) {
  constexpr int kCells = 48;
  constexpr double kMaxMagnification = 2.5;
  const double side_px = std::sqrt(camera.left.width * camera.left.height / double{kCells});
  const double roll_rad = std::atan2(camera_from_view(1, 0) - camera_from_view(0, 1),
                                     camera_from_view(0, 0) + camera_from_view(1, 1));
  const auto turn =
      static_cast<int>(std::lround(roll_rad / (2 * std::numbers::pi) * kOrbDirections));
  std::map<std::array<int, 3>, std::pair<int, int>> cells;  // Expected and found.
  for (const ViewPoint& point : view.points) {
    const FarPoint in_view = far_point_of(camera.left, point);
    const FarPoint seen = camera_from_view * in_view;
    const double magnification = 1 / seen.direction.z();
    if (!(magnification > 1 / kMaxMagnification && magnification < kMaxMagnification)) continue;
    const Eigen::Vector2d pixel = camera.left.project(seen.direction);
    const std::optional<bool> is_shown = shows_point(image, point, pixel, magnification, turn);
    if (!is_shown || mask.hides(pixel)) continue;
    const Eigen::Vector2i cell = (pixel / side_px).cast<int>();
    auto& [expected, found] = cells[{lies_on(camera, plane, in_view) ? 1 : 0, cell.x(), cell.y()}];
    ++expected;
    found += *is_shown ? 1 : 0;
  }
  std::array<CellCounts, 2> counts;
  for (const auto& [cell, points] : cells) {
    CellCounts& side = counts.at(cell[0]);
    (3 * points.second >= points.first ? side.found : side.missed) +=
        std::min(points.first / 3.0, 1.0);
  }
  return counts;
}

/// The same place shows most cells. A look-alike mostly shows fewer, or else it is something flat
/// that was copied, such as a poster or a facade, and shows the rest only by chance.
double weigh_cells(const CellCounts& off_plane, const CellCounts& on_plane) {
  constexpr std::array kSamePlace{4.0, 1.5};
  constexpr std::array kLookalike{1.5, 4.0};
  constexpr std::array kByChance{1.0, 12.0};
  constexpr double kOddsOfFlatCopy = 20;  // Against any other look-alike.
  const CellCounts all{off_plane.found + on_plane.found, off_plane.missed + on_plane.missed};
  const double same = all.log_likelihood(kSamePlace);
  const double flat = on_plane.log_likelihood(kSamePlace) + off_plane.log_likelihood(kByChance);
  return -std::log(std::exp(all.log_likelihood(kLookalike) - same) +
                   kOddsOfFlatCopy * std::exp(flat - same));
}

}  // namespace

std::optional<CheckedView> check_view(const StereoCamera& camera, const View& view,
                                      const std::vector<DescribedCorner>& corners,
                                      const Pyramid& image, const ImageMask& mask) {
  constexpr int kRounds = 3;
  // The corners' errors are not all independent, nor are the depths'. And a few pairs may have been
  // chosen for fitting a pose that is a little wrong.
  constexpr double kWidening = 2;
  constexpr double kFewPoints = 80;
  std::vector<PointMatch> pairs = pair_by_looks(camera, view, corners);
  if (std::ssize(pairs) < kMinRoughPairs) return std::nullopt;
  const PoseConsensus rough = find_pose_consensus(camera, Pose::Identity(), pairs);
  if (rough.inliers < kMinRoughPairs) return std::nullopt;
  CheckedView checked{rough.camera_from_odom};
  Pose& pose = checked.camera_from_view;
  for (int round = 0; round < kRounds; ++round) {
    pairs = pair_by_pose(camera, view, corners, pose);
    pose = refine_pose(camera, pose, pairs);
  }
  std::erase_if(pairs, [&](const PointMatch& pair) { return !agrees(camera, pose, pair); });
  if (std::ssize(pairs) < kMinViewPoints) return std::nullopt;

  const auto median = pairs.begin() + std::ssize(pairs) / 2;
  std::ranges::nth_element(pairs, median, {},
                           [](const PointMatch& pair) { return pair.point_in_odom.inverse_depth; });
  const FarPoint typical = pose * median->point_in_odom;
  checked.sight_m = typical.direction.norm() / typical.inverse_depth;
  checked.points = static_cast<int>(pairs.size());
  checked.covariance = kWidening * kWidening * (1 + std::pow(kFewPoints / checked.points, 2)) *
                       refined_pose_covariance(camera, pose, pairs);
  const auto [off_plane, on_plane] =
      count_cells(camera, view, pose, main_plane(camera, pairs), image, mask);
  checked.log_likelihood_ratio = weigh_cells(off_plane, on_plane);
  return checked;
}

}  // namespace cairn
