#pragma once

#include <fmt/format.h>
#include "io/text/numbers.h"
#include "io/text/trajectory_file.h"
#include "tests/support/hand_held.h"
#include "tests/support/scratch_folder.h"
#include "tools/simulation/deployment.h"

namespace cairn::test {

/// A 16-bit PGM in millimetres, of a sensor that reaches 12 m and has holes.
inline std::string depth_file(const sim::View& view) {
  const Camera& camera = view.camera();
  std::string bytes = fmt::format("P5\n{} {}\n65535\n", camera.width, camera.height);
  for (int i = 0; i < camera.width * camera.height; ++i) {
    const int row = i / camera.width;
    const sim::Hit hit = view.trace(static_cast<float>(i % camera.width), static_cast<float>(row));
    const long millimetres =
        hit.is_sky() || hit.depth_m > 12 || i % 7 == 0 ? 0 : std::lround(1000 * hit.depth_m);
    bytes += {static_cast<char>(millimetres / 256), static_cast<char>(millimetres % 256)};
  }
  return bytes;
}

/// Writes a walk through the simulated site into "site/drive01", as a KITTI folder that also has
/// rgb/, depth/, inertial.csv and camera_from_imu.txt.
inline void write_hand_held(const ScratchFolder& folder, int frames) {
  const std::string in = "site/drive01/";
  const sim::Deployment drive({});
  const HandHeld walk;
  std::string times;
  std::string truth;
  std::string boxes = "timestamp,camera,class,confidence,x_min,y_min,x_max,y_max\n";
  std::string samples = "timestamp,w_x,w_y,w_z,a_x,a_y,a_z\n";
  for (int frame = 0; frame < frames; ++frame) {
    const std::int64_t t_ns = frame * HandHeld::kFrameNs;
    const Pose pose = walk.map_from_body(t_ns);
    const std::vector<GreyImage> images = drive.render(frame, pose);
    for (const auto& [name, camera] : {std::pair("image_0", 0), {"image_1", 1}})
      folder.write(fmt::format("{}{}/{:06}.png", in, name, frame), encode_png(images.at(camera)));
    const sim::Site scene = drive.scene(frame);
    folder.write(fmt::format("{}depth/{:06}.pgm", in, frame),
                 depth_file({scene.solids, drive.rig()[0], pose}));
    times += format_seconds(t_ns) + "\n";
    truth += format_tum_line({t_ns, pose});
    for (const sim::DetectedBox& box : drive.detect(frame, pose)) {
      boxes += fmt::format("{},0,{},0.9,{},{},{},{}\n", format_seconds(t_ns), box.label,
                           box.pixels.min().x(), box.pixels.min().y(), box.pixels.max().x(),
                           box.pixels.max().y());
    }
    for (const ImuSample& sample : walk.samples_for(frame))
      samples += fmt::format("{},{},{}\n", sample.t_ns, fmt::join(sample.turn_rate, ","),
                             fmt::join(sample.acceleration, ","));
  }
  const Camera& camera = drive.rig()[0];
  const Pose camera_from_imu = camera.body_from_camera.inverse() * walk.body_from_imu;
  const Eigen::Matrix4d by_rows = camera_from_imu.matrix().transpose();
  folder.write(in + "camera_from_imu.txt",
               fmt::format("{}", fmt::join(by_rows.data(), by_rows.data() + 16, " ")));
  folder.write(
      in + "calib.txt",
      fmt::format("P0: {0} 0 {1} 0 0 {0} {2} 0 0 0 1 0\nP1: {0} 0 {1} {3} 0 {0} {2} 0 0 0 1 0\n",
                  camera.fx, camera.cx, camera.cy, -camera.fx * drive.options().baseline_m));
  folder.write(in + "times.txt", times);
  folder.write(in + "groundtruth.tum", truth);
  folder.write(in + "detections.csv", boxes);
  folder.write(in + "inertial.csv", samples);
  std::string objects = "id,class,x,y,z,yaw,dx,dy,dz\n";
  for (int id = 0; const sim::SiteObject& object : drive.objects()) {
    objects += fmt::format("{},{},{},{},{}\n", id++, object.label, fmt::join(object.centre, ","),
                           object.yaw, fmt::join(object.extents, ","));
  }
  folder.write("site/objects.csv", objects);
  std::filesystem::create_directory_symlink("image_0", folder.path() / in / "rgb");
}

/// The worst distance from the truth, in the map's frame.
inline double worst_error_m(const std::filesystem::path& trajectory) {
  double worst_m = 0;
  for (const StampedPose& stamped : read_trajectory(trajectory))
    worst_m = std::max(
        worst_m,
        (stamped.pose.translation() - HandHeld().map_from_body(stamped.t_ns).translation()).norm());
  return worst_m;
}

}  // namespace cairn::test
