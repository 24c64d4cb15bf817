#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/geometry/lens.h"
#include "core/geometry/pose.h"
#include "io/bags/camera_names.h"
#include "nodes/messages/frame_writer.h"
#include "nodes/sources/recordings/imu_feed.h"
#include "schemas/images.pb.h"

namespace cairn {

/// What a reader has to tell the user, besides its frames.
struct RecordingNotes {
  std::vector<std::string> warnings{};
  std::map<std::string, std::int64_t> counters{};
  std::vector<std::string> logged{};     ///< Warnings that are in the log already.
  std::vector<std::string> decisions{};  ///< How the input was read, where it left a choice.
};

/// What a calibration leaves open about a recording's images.
struct ImageReading {
  bool is_rectified = false;
  bool is_reversed = false;  ///< The images that the recording puts first are the right camera's.
};

/// Stereo frames in order of time, read one at a time, whatever holds them.
class Recording {
 public:
  virtual ~Recording() = default;

  /// A stereo pair, or with `left_only` one camera, with its image size.
  [[nodiscard]] virtual const Calibration& calibration() const = 0;
  /// The number of frames, if it is known without reading them.
  [[nodiscard]] virtual std::optional<std::uint64_t> length() const = 0;

  /// Moves to the next frame and returns its time, or nothing at the end.
  virtual std::optional<std::int64_t> advance() = 0;
  /// The current frame's image of camera 0 or 1; without data if it is missing.
  [[nodiscard]] virtual msg::Image read_image(int camera) = 0;
  /// The same into a message. A recording that can read straight into that does so.
  virtual void write_image(int camera, Tick& tick, FrameWriter& frame) {
    const msg::Image image = read_image(camera);
    tick.count_as_serialization([&] { frame.add(view_of(image)); });
  }

  /// Whether it is of an RGB-D camera. Its calibration then has one camera.
  [[nodiscard]] virtual bool has_depth() const { return false; }
  /// Sets the current frame's depth and its unit.
  virtual void read_depth(msg::RecordedFrame& /*frame*/) {}
  [[nodiscard]] ImuFeed& imu() { return imu_; }

  /// The kind of recording, in a few words.
  [[nodiscard]] virtual std::string format() const { return "recording"; }
  /// The current frame's right time minus its left time, if each image has its own.
  [[nodiscard]] virtual std::optional<std::int64_t> skew_ns() const { return std::nullopt; }

  /// Of a bag: the calibration's cameras, and after them those that are not used.
  [[nodiscard]] virtual std::vector<bags::CameraName> camera_names() const { return {}; }
  /// Nothing unless the images themselves have shown it.
  [[nodiscard]] const std::optional<ImageReading>& measured_reading() const {
    return measured_reading_;
  }

  /// The notes since the last call.
  RecordingNotes take_notes() { return std::exchange(notes_, {}); }

 protected:
  RecordingNotes& notes() { return notes_; }
  void set_measured_reading(std::optional<ImageReading> reading) { measured_reading_ = reading; }
  void warn(std::string line) { notes_.warnings.push_back(std::move(line)); }
  void count(const std::string& counter, std::int64_t amount = 1) {
    notes_.counters[counter] += amount;
  }

 private:
  RecordingNotes notes_;
  ImuFeed imu_;
  std::optional<ImageReading> measured_reading_;
};

/// What the user knows better than the files.
struct RecordingFixes {
  double rate_hz = 0;       ///< For numbered images without times; 0 if not given.
  double baseline_m = 0;    ///< Replaces the length of the calibration's baseline, unless 0.
  bool swap_sides = false;  ///< The images called left are the right camera's.
  std::filesystem::path detector{};  ///< If there is one, images keep their colours for it.
  std::string images = "auto";       ///< Or "raw" or "rectified".
  double depth_scale = 0;            ///< Units of depth in a metre; 0 if not given.
  std::string depth_topic{};
  bool needs_depth = false;  ///< Otherwise depths are used only where there is no stereo pair.
  std::string imu{};         ///< A file, or "none".
  std::string imu_topic{};
  std::filesystem::path imu_calibration{};

  [[nodiscard]] bool asks_for_depth() const {
    return needs_depth || depth_scale > 0 || !depth_topic.empty();
  }
};

struct RecordingRequest {
  std::filesystem::path input{};
  std::filesystem::path calibration{};   ///< Empty for the recording's own.
  std::optional<Pose> body_from_left{};  ///< Otherwise a bag's frames tell, or the camera is level.
  /// A live run drops and counts frames whose time repeats or goes back; others refuse them.
  bool keep_bad_times = false;
  /// For bags: from a role, such as "left", to the topic that fills it.
  std::map<std::string, std::string> topics{};
  RecordingFixes fixes{};
  /// The recording then needs neither right images nor their calibration; read only camera 0.
  bool left_only = false;
  std::string base_frame = "base_link";
};

// A flag that the input has no use for is refused with InputError, so that none is lost unseen.
void check_no_rate(const RecordingRequest& request, std::string_view what_has_times);
void check_no_topics(const RecordingRequest& request);

/// Recognises the kind of recording from its content. Throws InputError.
std::unique_ptr<Recording> open_recording(const RecordingRequest& request);

}  // namespace cairn
