#include "nodes/orb_tracking/mono/camera_height.h"

#include <algorithm>
#include <cmath>

namespace cairn {
namespace {

constexpr double kObjectsPerShapePrior = 3;
constexpr double kCutMarginPx = 5;
/// Nearer the horizon, a pixel's error in the foot is too large a share.
constexpr double kMinFootBelowHorizonPx = 20;
constexpr std::size_t kRememberedBoxesPerClass = 2000;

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
double enlargement(const Ellipsoid& ellipsoid, double distance_m) {
  return 1 + ellipsoid.extents().head<2>().mean() / 2 / distance_m;
}

struct Weighted {
  double value = 0;
  double weight = 1;
};

/// Of the middle half, so that wrong classes and half-hidden objects do not count.
double interquartile_mean(std::vector<Weighted> samples) {
  std::ranges::stable_sort(samples, {}, &Weighted::value);
  double total = 0;
  for (const Weighted& sample : samples) total += sample.weight;
  const auto middle = [&](double share) { return std::clamp(share, 0.25, 0.75); };
  double share = 0;
  double mean = 0;
  for (const auto& [value, weight] : samples) {
    mean += 2 * value * (middle(share + weight / total) - middle(share));
    share += weight / total;
  }
  return mean;
}

/// A class's objects share the error of its typical height and of how the detector frames it, so
/// its commonness counts only up to a point.
double weight_per_box(std::size_t boxes_of_class) {
  constexpr double kClassSigma = 0.05;
  constexpr double kObjectSigma = 0.09;
  constexpr double kBoxesPerObject = 20;
  return 1 / (kClassSigma * kClassSigma * static_cast<double>(boxes_of_class) +
              kObjectSigma * kObjectSigma * kBoxesPerObject);
}

}  // namespace

std::map<std::string, double> class_heights_m(const SitePrior& prior, double object_distance_m) {
  std::map<std::string, double> heights_m;
  for (const auto& [label, shape] : prior.classes) {
    if (shape.is_size_unknown) continue;
    double count = kObjectsPerShapePrior;
    double log_sum = count * std::log(shape.extents_m.z());
    for (const auto& [id, object] : prior.map.objects) {
      if (object.label != label) continue;
      log_sum +=
          std::log(object.estimate.extents().z() / enlargement(object.estimate, object_distance_m));
      ++count;
    }
    heights_m[label] = std::exp(log_sum / count);
  }
  return heights_m;
}

void CameraHeightEstimator::add(const Camera& camera, const Plane& ground,
                                const std::vector<SizedBox>& boxes) {
  const Eigen::Vector3d down = ground.normalized();
  const bool knows_height = is_measured();
  for (const auto& [box, height_m, label] : boxes) {
    if (height_m <= 0 || !is_whole(box, camera, boxes)) continue;
    if (knows_height && !has_headroom(camera, down, box, height_m / height_m_)) continue;
    const double multiple = relative_height(camera, down, box);
    if (!std::isfinite(multiple) || multiple <= 0) continue;
    std::deque<double>& log_heights = log_heights_of_class_[label];
    log_heights.push_back(std::log(height_m / multiple));
    if (log_heights.size() > kRememberedBoxesPerClass) log_heights.pop_front();
  }
  std::vector<Weighted> samples;
  for (const auto& [label, log_heights] : log_heights_of_class_) {
    const double weight = weight_per_box(log_heights.size());
    for (const double log_height : log_heights) samples.push_back({log_height, weight});
  }
  if (is_measured()) height_m_ = std::exp(interquartile_mean(std::move(samples)));
}

}  // namespace cairn
