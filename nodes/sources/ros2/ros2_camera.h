#pragma once

#include "nodes/sources/ros2/camera_infos.h"
#include "nodes/sources/ros2/ros2_input.h"

namespace cairn {

/// A stereo or RGB-D camera that ROS 2 publishes. It has a calibration once it has given a frame.
class Ros2Camera : public Recording {
 public:
  Ros2Camera(RecordingRequest request, const Ros2InputOptions& options);

  void set_stop_token(std::stop_token stop) { stop_ = std::move(stop); }
  [[nodiscard]] Ros2Input& input() { return input_; }

  [[nodiscard]] const Calibration& calibration() const override { return calibration_; }
  [[nodiscard]] std::optional<std::uint64_t> length() const override { return std::nullopt; }
  /// Waits for the next pair, until it is stopped.
  std::optional<std::int64_t> advance() override;
  [[nodiscard]] msg::Image read_image(int camera) override {
    return std::move(pair_.at(is_exchanged_ ? 1 - camera : camera).image);
  }
  [[nodiscard]] bool has_depth() const override { return has_depth_; }
  void read_depth(msg::RecordedFrame& frame) override;

 private:
  struct StampedImage {
    std::int64_t t_ns = 0;
    msg::Image image{};
  };

  void subscribe(bags::TopicList list);
  void subscribe_to_imu(const bags::TopicList& list);
  void mount_imu();
  void take_image(const bags::Message& message, int camera);
  bool may_calibrate();
  void calibrate();
  bool take_pair();

  RecordingRequest request_;
  Ros2Input input_;
  std::stop_token stop_;
  std::array<bags::Topic, 2> topics_;
  CameraInfos infos_;
  std::array<std::string, 2> frames_;
  bool is_exchanged_ = false;
  std::array<std::deque<StampedImage>, 2> waiting_;
  std::array<StampedImage, 2> pair_;
  int unpaired_in_a_row_ = 0;
  StatedCalibration calibration_;
  bool has_depth_ = false;
  std::string imu_topic_;
  std::optional<std::string> imu_frame_;  ///< From its first message until it is mounted.
  bool has_tried_imu_ = false;
};

}  // namespace cairn
