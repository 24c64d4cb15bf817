#pragma once

#include <map>
#include "io/bags/bag.h"
#include "io/bags/camera_info_message.h"
#include "io/bags/camera_names.h"
#include "io/bags/frame_tree.h"

namespace cairn::bags {

/// `calibration_from_camera_info` with the pose between the cameras' frames. Throws InputError,
/// which begins with `origin`.
StatedCalibration calibration_from_topics(std::string_view origin,
                                          const std::vector<CameraInfo>& cameras,
                                          const FrameTree& frames,
                                          const CalibrationRequest& request);

/// Keeps what a bag says of its cameras and fixed frames, out of a scan that may serve others too.
class CalibrationCollector {
 public:
  /// `topics` are the CameraInfo of the cameras in use, left first.
  CalibrationCollector(Bag& bag, std::vector<Topic> topics)
      : bag_(bag), topics_(std::move(topics)) {}

  [[nodiscard]] bool wants(const Topic& topic) const;
  void take(const Message& message);
  /// A scan of its own.
  void collect();

  [[nodiscard]] const FrameTree& frames() const { return frames_; }
  /// Throws InputError.
  [[nodiscard]] StatedCalibration calibration(const CalibrationRequest& request) const;
  [[nodiscard]] CameraName camera(const Topic& info_topic) const;
  /// The bag's other cameras.
  [[nodiscard]] std::vector<CameraName> cameras_besides(
      const std::vector<Topic>& info_topics) const;

 private:
  Bag& bag_;
  std::vector<Topic> topics_;
  std::map<std::string, CameraInfo> found_;
  FrameTree frames_;
  FrameTree streams_;  ///< The RealSense Viewer's, by their namespaces.
};

/// Without regard to images: the CameraInfo on `topic`, or else the only camera or stereo pair.
std::vector<Topic> choose_info_topics(const TopicList& list, std::string_view topic);

}  // namespace cairn::bags
