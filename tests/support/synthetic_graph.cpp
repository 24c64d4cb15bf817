#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

Feature observe_point(const FactorGraph& graph, const Eigen::Vector3d& point, double noise_px,
                      std::mt19937& random) {
  Feature feature;
  for (int keyframe = 0; keyframe < graph.keyframe_count(); ++keyframe) {
    const Eigen::Vector2d shared_error = random_vector(random, noise_px).head<2>();
    for (std::uint8_t camera = 0; camera < 2; ++camera) {
      const Eigen::Vector3d seen = graph.map_from_camera(keyframe, camera).inverse() * point;
      const Eigen::Vector2d pixel = graph.rig[camera].project(seen) + shared_error +
                                    random_vector(random, camera * noise_px / 2).head<2>();
      if (seen.z() < 1 || !image_box(graph.rig[camera]).contains(pixel)) break;
      if (feature.observations.empty()) {
        feature.point = Eigen::Vector3d(seen.x(), seen.y(), 1) / seen.z();
      }
      feature.observations.push_back(
          {.keyframe = keyframe, .camera = camera, .pixel = pixel.cast<float>()});
    }
  }
  return feature;
}

Object observe_crate(const FactorGraph& graph, int index, double noise_px, std::mt19937& random) {
  const SitePrior prior = synthetic_prior();
  const Eigen::Vector3d centre(7 + 3 * index, index % 2 == 0 ? 2.5 : -2.5, -0.3);
  Object object = prior.new_object(
      "crate", Ellipsoid::upright(centre, 0.2 * index, prior.classes.at("crate").extents_m));
  for (int keyframe = 0; keyframe < graph.keyframe_count(); ++keyframe) {
    auto seen = observe(graph, object.ellipsoid, keyframe);
    if (!seen) continue;
    seen->box.min() += random_vector(random, noise_px).head<2>();
    seen->box.max() += random_vector(random, noise_px).head<2>();
    object.boxes.push_back(*seen);
  }
  return object;
}

}  // namespace

Eigen::Vector3d random_vector(std::mt19937& random, double sigma) {
  std::normal_distribution<double> normal;
  return sigma * Eigen::Vector3d{normal(random), normal(random), normal(random)};
}

Pose random_pose(std::mt19937& random, double sigma_rad, double sigma_m) {
  const Eigen::Vector3d half_turn = random_vector(random, sigma_rad / 2);
  return make_pose({1, half_turn.x(), half_turn.y(), half_turn.z()},
                   random_vector(random, sigma_m));
}

Rig synthetic_rig() {
  return make_stereo_rig({.width = 640, .height = 400, .fx = 350, .fy = 360, .cx = 322, .cy = 195},
                         0.2);
}

SitePrior synthetic_prior() {
  SitePrior prior;
  prior.classes["crate"] = {{1.4, 0.7, 1.0}, {0.2, 0.1, 0.15}};
  return prior;
}

std::optional<BoxObservation> observe(const FactorGraph& graph, const Ellipsoid& ellipsoid,
                                      int keyframe, int camera) {
  const auto box =
      project_box(ellipsoid, graph.keyframes[keyframe].map_from_body, graph.rig[camera]);
  if (!box || box->sizes().minCoeff() < 8) return std::nullopt;
  return BoxObservation{keyframe, camera, *box, edges_at_border(*box, graph.rig[camera], 1)};
}

FactorGraph make_synthetic_graph(const SyntheticOptions& options) {
  std::mt19937 random(options.seed);
  FactorGraph graph;
  graph.rig = synthetic_rig();
  Pose previous = Pose::Identity();
  for (int keyframe = 0; keyframe < options.keyframes; ++keyframe) {
    const double x = 0.5 * keyframe;
    const Pose pose = Eigen::Translation3d(x, 0.4 * std::sin(x / 2), 0) *
                      Eigen::AngleAxisd(0.15 * std::sin(x), Eigen::Vector3d::UnitZ());
    graph.keyframes.push_back({pose, previous.inverse() * pose});
    previous = pose;
  }
  std::uniform_real_distribution<double> along(4, 12 + 0.5 * options.keyframes);
  while (std::ssize(graph.features) < options.features) {
    Eigen::Vector3d point = random_vector(random, 1).cwiseProduct(Eigen::Vector3d(0, 4, 2));
    point.x() = along(random);
    Feature feature = observe_point(graph, point, options.pixel_noise_px, random);
    if (feature.observations.size() >= 8) graph.features.push_back(std::move(feature));
  }
  for (int index = 0; index < options.objects; ++index) {
    graph.objects[index] = observe_crate(graph, index, options.box_noise_px, random);
  }
  return graph;
}

}  // namespace cairn
