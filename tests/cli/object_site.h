#pragma once

#include <fmt/format.h>

#include <numbers>

#include "io/text/trajectory_file.h"
#include "tests/cli/end_to_end.h"
#include "tests/support/synthetic_graph.h"

namespace cairn::test {

using Path = std::vector<Pose>;

inline Pose ground_pose(double x, double y, double heading) {
  return Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(heading, Eigen::Vector3d::UnitZ());
}

inline Path straight_path(double from_m, double to_m) {
  Path path;
  for (int i = 0; from_m + 0.5 * i < to_m; ++i) path.push_back(ground_pose(from_m + 0.5 * i, 0, 0));
  return path;
}

/// Anticlockwise from the origin.
inline Pose on_circle(double length_m, double along_m) {
  const double radius_m = length_m / (2 * std::numbers::pi);
  const double angle = along_m / radius_m;
  return ground_pose(radius_m * std::sin(angle), radius_m * (1 - std::cos(angle)), angle);
}

inline Path circular_path(double length_m, double driven_m, double step_m) {
  Path path;
  for (int i = 0; step_m * i < driven_m; ++i) path.push_back(on_circle(length_m, step_m * i));
  return path;
}

/// Runs `objects` on drives past things that a test lays out itself, and scores them unaligned.
class ObjectSite : public EndToEnd {
 protected:
  ObjectSite() {
    folder_.write("calib.txt",
                  "P0: 350 0 322 0 0 360 195 0 0 0 1 0\nP1: 350 0 322 -70 0 360 195 0 0 0 1 0\n");
  }

  /// Posts on both sides of the x axis, at uneven distances.
  void line_road(double from_m, double to_m) {
    std::uniform_real_distribution<double> gap_m(2, 7);
    std::uniform_real_distribution<double> side_m(2.5, 4.5);
    for (double x = from_m + gap_m(random_); x < to_m;) {
      add_thing(ground_pose(x, side_m(random_) * (random_() % 2 == 0 ? 1 : -1), 0));
      x += gap_m(random_);
    }
  }

  void add_thing(const Pose& pose) {
    things_.push_back(
        Ellipsoid::upright(pose.translation() - Eigen::Vector3d(0, 0, 0.3), 0, extents_m_));
  }

  /// Odometry for `truth`, whose every step is first changed by `error`.
  Path odometry_of(const Path& truth, const OdometryBias& error = {}) {
    Path odometry{truth[0]};
    for (std::size_t i = 1; i < truth.size(); ++i) {
      odometry.push_back(odometry.back() * error.corrected(truth[i - 1].inverse() * truth[i]) *
                         random_pose(random_, 1e-4, 1e-3));
    }
    return odometry;
  }

  /// Writes odometry.tum and boxes.csv, with `prefix` before their names.
  void record(const std::string& prefix, const Path& truth, const Path& odometry) {
    Trajectory stamped;
    std::string boxes = "timestamp,camera,class,confidence,x_min,y_min,x_max,y_max\n";
    for (std::size_t i = 0; i < truth.size(); ++i) {
      stamped.push_back({static_cast<std::int64_t>(i) * kFrameNs, odometry[i]});
      for (const Ellipsoid& thing : things_) boxes += box_line(i, truth[i], thing);
    }
    folder_.write(prefix + "boxes.csv", boxes);
    write_trajectory(path(prefix + "odometry.tum"), stamped);
    folder_.write("classes.toml",
                  fmt::format("[thing]\nextents_m = [{}]\nsigmas_m = [0.08, 0.08, 0.15]\n",
                              fmt::join(extents_m_, ", ")));
  }

  Outcome drive(const std::string& output, const Path& truth, const Path& odometry,
                const std::string& flags = "") {
    record("", truth, odometry);
    return drive_again(output, flags);
  }

  /// On the same boxes and odometry as the last time.
  Outcome drive_again(const std::string& output, const std::string& flags) {
    Outcome outcome = attempt(
        "run objects --odometry odometry.tum --detections boxes.csv --calibration calib.txt "
        "--classes classes.toml "
        "--set source.image_width=640 --set source.image_height=400 --output " +
        output + " " + flags);
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    return outcome;
  }

  [[nodiscard]] double worst_error_m(const std::string& output, const Path& truth) const {
    double worst_m = 0;
    for (const auto& [t_ns, pose] : read_trajectory(path(output + "/trajectory.tum"))) {
      worst_m =
          std::max(worst_m, (pose.translation() - truth.at(t_ns / kFrameNs).translation()).norm());
    }
    return worst_m;
  }

  /// From each mapped object to the nearest true one.
  double worst_object_m(const std::string& output) {
    double worst_m = 0;
    for (const nlohmann::json& object : objects_in(output)) {
      const Eigen::Vector3d centre(object.at("centre_m").get<std::vector<double>>().data());
      double nearest_m = 1e9;
      for (const Ellipsoid& thing : things_)
        nearest_m = std::min(nearest_m, (thing.centre() - centre).norm());
      worst_m = std::max(worst_m, nearest_m);
    }
    return worst_m;
  }

  std::mt19937 random_{1};
  std::vector<Ellipsoid> things_;
  Eigen::Vector3d extents_m_{0.5, 0.5, 1.4};
  double sight_m_ = 14;

 private:
  static constexpr std::int64_t kFrameNs = 200'000'000;

  std::string box_line(std::size_t frame, const Pose& map_from_body, const Ellipsoid& thing) {
    const Eigen::Vector3d in_body = map_from_body.inverse() * thing.centre();
    const std::optional<Box> box = project_box(thing, map_from_body, synthetic_rig()[0]);
    if (in_body.x() < 0.8 || in_body.norm() > sight_m_ || !box || box->sizes().minCoeff() < 8 ||
        random_() % 10 == 0) {
      return "";
    }
    const Eigen::Vector2d low = box->min() + random_vector(random_, 1.2).head<2>();
    const Eigen::Vector2d high = box->max() + random_vector(random_, 1.2).head<2>();
    return fmt::format("{:.1f},0,thing,0.9,{},{},{},{}\n", 0.2 * static_cast<double>(frame),
                       low.x(), low.y(), high.x(), high.y());
  }
};

}  // namespace cairn::test
