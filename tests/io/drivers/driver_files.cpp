#include "tests/io/drivers/driver_files.h"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

namespace cairn::drivers {
namespace {

using bags::Packer;

Packer stamped(std::int64_t t_ns, const std::string& frame,
               Packer packer = Packer(bags::Encoding::kCdr)) {
  packer.time(t_ns).text(frame);
  return packer;
}

Packer& put_pose(Packer& packer, const Pose& pose) {
  const Eigen::Quaterniond turn(pose.linear());
  return packer.put(pose(0, 3), pose(1, 3), pose(2, 3), turn.x(), turn.y(), turn.z(), turn.w());
}

}  // namespace

cv::Mat wall(int side, int rows_down) {
  constexpr int kDisparityPx = 8;
  constexpr int kMarginPx = 20;
  cv::Mat texture((kHeight + 2 * kMarginPx) / 4, (kWidth + 2 * kMarginPx) / 4, CV_8U);
  cv::RNG(1).fill(texture, cv::RNG::UNIFORM, 0, 256);
  cv::resize(texture, texture, {}, 4, 4, cv::INTER_CUBIC);
  return texture(cv::Rect(kMarginPx + side * kDisparityPx, kMarginPx - rows_down, kWidth, kHeight))
      .clone();
}

std::string encoded(const std::string& ending, const cv::Mat& image) {
  std::vector<std::uint8_t> bytes;
  cv::imencode(ending, image, bytes);
  return {bytes.begin(), bytes.end()};
}

std::vector<DriverCamera> usual_pair() {
  return {{"/left", "left_optical", wall(0)},
          {"/right", "right_optical", wall(1), -kFocalPx * kBaselineM}};
}

bags::Written info_message(const DriverCamera& camera) {
  const double sine = camera.is_pitched ? kRawRows / kFocalPx : 0;
  const double cosine = std::sqrt(1 - sine * sine);
  Packer info = stamped(kFirstNs, camera.frame);
  info.put(kHeight, kWidth).text(camera.model).put(5).zeros(5);
  info.put(kFocalPx, 0.0, 159.5, 0.0, kFocalPx, 99.5, 0.0, 0.0, 1.0);
  info.put(1.0, 0.0, 0.0, 0.0, cosine, -sine, 0.0, sine, cosine);
  info.put(kFocalPx, 0.0, 159.5, camera.tx, 0.0, kFocalPx, 99.5, 0.0, 0.0, 0.0, 1.0, 0.0);
  info.put(0, 0, 0, 0, 0, 0, false);
  return {camera.space + camera.info_name, "sensor_msgs/CameraInfo", kFirstNs, info.str()};
}

std::vector<bags::Written> messages_of(const std::vector<DriverCamera>& cameras) {
  std::vector<bags::Written> messages;
  for (const DriverCamera& camera : cameras) {
    messages.push_back(info_message(camera));
    for (const std::int64_t t_ns : {kFirstNs, kFirstNs + 100'000'000}) {
      messages.push_back(
          {camera.space + camera.image_name, "sensor_msgs/CompressedImage", t_ns,
           stamped(t_ns, camera.frame).text("png").bytes(encoded(".png", camera.image)).str()});
    }
  }
  return messages;
}

bags::Written static_frame(const std::string& parent, const std::string& child, const Pose& pose) {
  Packer message = stamped(kFirstNs, parent, Packer(bags::Encoding::kCdr).put(1));
  return {"/tf_static", "tf2_msgs/TFMessage", kFirstNs, put_pose(message.text(child), pose).str()};
}

bags::Written odometry_message(int frame, const std::string& child, const Pose& pose) {
  const std::int64_t t_ns = kFirstNs + std::int64_t{100'000'000} * frame;
  Packer message = stamped(t_ns, "odom");
  return {"/odom", "nav_msgs/Odometry", t_ns, put_pose(message.text(child), pose).zeros(78).str()};
}

bags::Written box_message(const std::string& topic, const std::string& frame) {
  Packer message = stamped(kFirstNs, frame, stamped(kFirstNs, frame).put(1));
  message.put(1).text("bench").put(0.9, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0).zeros(36);
  return {topic, "vision_msgs/Detection2DArray", kFirstNs,
          message.put(120.0, 100.0, 0.0, 40.0, 40.0).text("").str()};
}

}  // namespace cairn::drivers
