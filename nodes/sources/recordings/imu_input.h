#pragma once

#include "io/bags/frame_tree.h"
#include "io/bags/storage.h"
#include "io/calibration/calibration_file.h"
#include "nodes/sources/recordings/recording.h"

namespace cairn {

/// Finds a recording's IMU and its place on the camera. One that a flag names must be usable, or
/// InputError is thrown. One that is merely there is left out with a warning if it is not.
class ImuInput {
 public:
  /// The arguments must outlive it.
  ImuInput(const RecordingRequest& request, ImuFeed& feed, RecordingNotes& notes)
      : request_(request), feed_(feed), notes_(notes) {}

  /// The topic to read, unless the request names a file or wants no IMU.
  std::optional<bags::Topic> choose_topic(const bags::TopicList& list);
  /// For the samples of that topic.
  void mount_topic(const std::string& topic, const StatedCalibration& cameras,
                   const std::optional<Pose>& camera_from_imu_by_frames);
  /// The file that the request names, or else the one of a EuRoC folder.
  void read_file(const StatedCalibration& cameras);

 private:
  void try_to(const std::function<void()>& step);
  void mount(const std::string& origin, const StatedCalibration& cameras,
             const std::optional<ImuMounting>& fallback);

  const RecordingRequest& request_;
  ImuFeed& feed_;
  RecordingNotes& notes_;
};

/// By /tf_static, if that joins the two frames.
std::optional<Pose> camera_from_imu(const bags::FrameTree& frames, const std::string& camera_frame,
                                    const std::string& imu_frame);

}  // namespace cairn
