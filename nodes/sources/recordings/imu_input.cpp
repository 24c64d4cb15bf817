#include "nodes/sources/recordings/imu_input.h"

#include <fmt/format.h>
#include "io/bags/topic_choice.h"
#include "io/text/imu_file.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

bool wants_no_imu(const RecordingRequest& request) {
  return request.left_only || request.fixes.imu == "none";
}

std::optional<ImuMounting> stated_mounting(const StatedCalibration& cameras) {
  if (!cameras.camera_from_imu) return std::nullopt;
  return ImuMounting{*cameras.camera_from_imu, cameras.time_shifts_ns[0]};
}

}  // namespace

std::optional<bags::Topic> ImuInput::choose_topic(const bags::TopicList& list) {
  std::optional<bags::Topic> topic;
  if (!wants_no_imu(request_) && request_.fixes.imu.empty()) {
    try_to([&] {
      topic = bags::choose_imu_topic(list, request_.fixes.imu_topic);
      if (!topic && !request_.fixes.imu_calibration.empty())
        throw InputError("--imu-calibration is given, but " + list.origin +
                         " holds no IMU; give --imu");
    });
  }
  return topic;
}

void ImuInput::mount_topic(const std::string& topic, const StatedCalibration& cameras,
                           const std::optional<Pose>& camera_from_imu_by_frames) {
  std::optional<ImuMounting> fallback = stated_mounting(cameras);
  if (!fallback && camera_from_imu_by_frames) fallback = {*camera_from_imu_by_frames};
  try_to([&] { mount(topic, cameras, fallback); });
}

void ImuInput::read_file(const StatedCalibration& cameras) {
  const RecordingFixes& fixes = request_.fixes;
  if (!fixes.imu.empty() && !fixes.imu_topic.empty())
    throw InputError("--imu and --imu-topic each name an IMU; leave one out");
  if (wants_no_imu(request_) || feed_.is_mounted()) return;
  std::filesystem::path file = fixes.imu;
  std::error_code unreadable;
  for (const char* name : {"mav0/imu0/data.csv", "imu0/data.csv", "imu0.csv", "imu.csv"}) {
    if (file.empty() && exists(request_.input / name, unreadable)) file = request_.input / name;
  }
  if (is_directory(file, unreadable)) file /= "data.csv";
  if (file.empty() && !(fixes.imu_calibration.empty() && fixes.imu_topic.empty()))
    throw InputError(
        "the input holds no IMU for --imu-calibration or --imu-topic; give its file with --imu");
  if (file.empty()) return;
  try_to([&] {
    if (const std::size_t repeats = feed_.assign(read_imu_file(file)); repeats > 0)
      notes_.warnings.push_back(
          fmt::format("ignored {} samples of {} whose time repeats", repeats, file.string()));
    std::optional<ImuMounting> fallback = stated_mounting(cameras);
    const std::filesystem::path own = file.parent_path() / "sensor.yaml";
    if (fallback && fixes.imu_calibration.empty() && exists(own, unreadable) &&
        !exists(request_.calibration, unreadable))
      fallback->camera_from_imu = read_imu_mounting(own, cameras).camera_from_imu;
    mount(file, cameras, fallback);
  });
}

void ImuInput::try_to(const std::function<void()>& step) {
  const RecordingFixes& fixes = request_.fixes;
  try {
    step();
  } catch (const InputError& error) {
    if (!fixes.imu.empty() || !fixes.imu_topic.empty() || !fixes.imu_calibration.empty()) throw;
    const auto* of_topics = dynamic_cast<const bags::TopicError*>(&error);
    notes_.warnings.push_back(
        fmt::format("the IMU is left out: {}; or give --imu none",
                    of_topics != nullptr ? of_topics->problem() : error.what()));
  }
}

void ImuInput::mount(const std::string& origin, const StatedCalibration& cameras,
                     const std::optional<ImuMounting>& fallback) {
  const std::filesystem::path& file = request_.fixes.imu_calibration;
  const std::optional<ImuMounting> mounting =
      file.empty() ? fallback : read_imu_mounting(file, cameras);
  if (!mounting) {
    throw InputError(fmt::format(
        "nothing says how the IMU of {} is mounted on the camera; give --imu-calibration", origin));
  }
  feed_.mount(origin, cameras.recording_camera(0).body_from_camera * mounting->camera_from_imu,
              mounting->time_shift_ns);
  notes_.decisions.push_back(fmt::format("IMU: read from {}; --imu none turns it off.", origin));
}

std::optional<Pose> camera_from_imu(const bags::FrameTree& frames, const std::string& camera_frame,
                                    const std::string& imu_frame) {
  if (camera_frame.empty() || imu_frame.empty()) return std::nullopt;
  // An IMU's own axes may point anywhere, so the camera's are told from the top of their tree.
  const std::string root = frames.root_above(camera_frame);
  const std::optional<Pose> root_from_imu = frames.a_from_b(root, imu_frame);
  const std::optional<Pose> root_from_camera = bags::is_optical_frame(camera_frame)
                                                   ? frames.a_from_b(root, camera_frame)
                                                   : frames.body_from_camera(root, camera_frame);
  if (!root_from_imu || !root_from_camera) return std::nullopt;
  return root_from_camera->inverse() * *root_from_imu;
}

}  // namespace cairn
