#include "nodes/orb_tracking/mono/camera_height.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cairn {
namespace {

constexpr double kObjectsPerShapePrior = 3;
constexpr double kCutMarginPx = 5;
/// Nearer the horizon, a pixel's error in the foot is too large a share.
constexpr double kMinFootBelowHorizonPx = 20;
constexpr std::size_t kRememberedBoxes = 5000;

Eigen::Vector2d foot_of(const Box& box) {
  return {box.center().x(), box.max().y()};
}

bool is_whole(const Box& box, const Camera& camera, const std::vector<SizedBox>& boxes) {
  const auto hides_foot = [&](const SizedBox& other) {
    return other.box.max().y() > box.max().y() && other.box.contains(foot_of(box));
  };
  return edges_at_border(box, camera, kCutMarginPx).none() &&
         std::ranges::none_of(boxes, hides_foot);
}

/// The height of an upright object in camera heights; 0 if the box does not show it.
double relative_height(const Camera& camera, const Eigen::Vector3d& down, const Box& box) {
  const Eigen::Vector3d foot_ray = camera.ray(foot_of(box));
  if (camera.fy * down.dot(foot_ray) < kMinFootBelowHorizonPx) return 0;
  const Eigen::Vector3d foot = foot_ray / down.dot(foot_ray);
  // The top, at foot - height * down, lies in the plane through the box's upper edge.
  const Eigen::Vector3d upper_edge(0, 1, -camera.ray(box.min()).y());
  return upper_edge.dot(foot) / upper_edge.dot(down);
}

/// Near a tall object, the only boxes inside the image are those that miss its top. They would make
/// the class look short, so the test is whether a tall specimen would fit, not whether this box
/// does.
bool has_headroom(const Camera& camera, const Eigen::Vector3d& down, const Box& box,
                  double camera_heights) {
  constexpr double kTallSpecimen = 1.25;
  const Eigen::Vector3d foot_ray = camera.ray(foot_of(box));
  const Eigen::Vector3d top = foot_ray / down.dot(foot_ray) - kTallSpecimen * camera_heights * down;
  return top.z() > 0 && camera.project(top).y() > 0;
}

/// An ellipsoid is fitted to the outline of a solid, whose near side looms larger than its middle.
/// So it comes out taller than the solid, by its radius over the distance that it was seen from.
double enlargement(const Ellipsoid& ellipsoid) {
  constexpr double kTypicalDistanceM = 8;
  return 1 + ellipsoid.extents().head<2>().mean() / 2 / kTypicalDistanceM;
}

/// Of the middle half, so that wrong classes and half-hidden objects do not count.
double interquartile_mean(const std::deque<double>& values) {
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  const std::ptrdiff_t quarter = std::ssize(sorted) / 4;
  return std::accumulate(sorted.begin() + quarter, sorted.end() - quarter, 0.0) /
         static_cast<double>(std::ssize(sorted) - 2 * quarter);
}

}  // namespace

std::map<std::string, double> class_heights_m(const SitePrior& prior) {
  std::map<std::string, double> heights_m;
  for (const auto& [label, shape] : prior.classes) {
    double count = kObjectsPerShapePrior;
    double log_sum = count * std::log(shape.extents_m.z());
    for (const auto& [id, object] : prior.map.objects) {
      if (object.label != label) continue;
      log_sum += std::log(object.estimate.extents().z() / enlargement(object.estimate));
      ++count;
    }
    heights_m[label] = std::exp(log_sum / count);
  }
  return heights_m;
}

std::optional<double> mapped_camera_height_m(const SitePrior& prior, const Camera& camera) {
  constexpr double kNearM = 20;
  constexpr std::size_t kMinNearObjects = 4;
  if (prior.start_unknown) return std::nullopt;
  const Eigen::Vector3d start = prior.map_from_start * camera.body_from_camera.translation();
  std::deque<double> heights_m;
  for (const auto& [id, object] : prior.map.objects) {
    const Ellipsoid& shape = object.estimate;
    const double drop_m = start.z() - shape.centre().z() + shape.extents().z() / 2;
    if (drop_m > 0 && (shape.centre() - start).norm() < kNearM) {
      heights_m.push_back(drop_m / enlargement(shape));
    }
  }
  if (heights_m.size() < kMinNearObjects) return std::nullopt;
  return interquartile_mean(heights_m);
}

void CameraHeightEstimator::start_from_map(double height_m) {
  constexpr std::size_t kBoxesPerMap = 300;
  height_m_ = height_m;
  log_heights_.assign(kBoxesPerMap, std::log(height_m));
}

void CameraHeightEstimator::add(const Camera& camera, const Plane& ground,
                                const std::vector<SizedBox>& boxes) {
  const Eigen::Vector3d down = ground.normalized();
  const bool knows_height = is_measured();
  for (const auto& [box, height_m] : boxes) {
    if (height_m <= 0 || !is_whole(box, camera, boxes)) continue;
    if (knows_height && !has_headroom(camera, down, box, height_m / height_m_)) continue;
    const double multiple = relative_height(camera, down, box);
    if (std::isfinite(multiple) && multiple > 0)
      log_heights_.push_back(std::log(height_m / multiple));
  }
  while (log_heights_.size() > kRememberedBoxes) log_heights_.pop_front();
  if (is_measured()) height_m_ = std::exp(interquartile_mean(log_heights_));
}

}  // namespace cairn
