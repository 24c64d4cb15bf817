#pragma once

#include <opencv2/core.hpp>
#include "core/geometry/camera.h"
#include "tests/io/bags/bag_writer.h"

namespace cairn::drivers {

constexpr int kWidth = 320;
constexpr int kHeight = 200;
constexpr double kFocalPx = 250;
constexpr double kBaselineM = 0.12;
/// How far the raw right image lies below the rectified one, for a camera that is `is_pitched`.
constexpr int kRawRows = 5;
constexpr std::int64_t kFirstNs = 1'700'000'000'000'000'000;

/// A textured wall that is square to the cameras.
cv::Mat wall(int side, int rows_down = 0);
std::string encoded(const std::string& ending, const cv::Mat& image);

struct DriverCamera {
  std::string space;
  std::string frame;
  cv::Mat image;
  double tx = 0;
  bool is_pitched = false;
  std::string image_name = "/image_raw";
  std::string info_name = "/camera_info";
  std::string model = "plumb_bob";
};

/// A rectified pair as ROS's specification has it.
std::vector<DriverCamera> usual_pair();
bags::Written info_message(const DriverCamera& camera);
/// Two frames of each camera, and their CameraInfo.
std::vector<bags::Written> messages_of(const std::vector<DriverCamera>& cameras);
bags::Written static_frame(const std::string& parent, const std::string& child, const Pose& pose);
bags::Written odometry_message(int frame, const std::string& child, const Pose& pose);
/// One bench, from (100, 80) to (140, 120).
bags::Written box_message(const std::string& topic, const std::string& frame);

}  // namespace cairn::drivers
