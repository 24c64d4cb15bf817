#include "nodes/sources/kitti_recording.h"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <map>
#include <vector>

#include "engine/errors.h"
#include "nodes/io/calibration_file.h"
#include "nodes/io/image_codec.h"
#include "nodes/io/numbers.h"
#include "nodes/io/text_file.h"

namespace cairn {
namespace {

namespace fs = std::filesystem;

struct KittiFrame {
  std::int64_t t_ns = 0;
  std::array<fs::path, 2> files{};  ///< Empty where one side is missing.
};

fs::path image_folder(const fs::path& sequence, int camera) {
  return sequence / fmt::format("image_{}", camera);
}

/// One time far ahead would make all after it look backwards. As a repeat, it alone is dropped.
void level_time_spikes(std::vector<std::int64_t>& times) {
  for (std::size_t i = 1; i + 2 < times.size(); ++i) {
    const bool is_spike = times[i - 1] < times[i + 1] && times[i + 2] < times[i];
    if (is_spike && times[i + 1] < times[i]) times[i] = times[i - 1];
  }
}

std::vector<std::int64_t> read_frame_times(const fs::path& path, bool keep_bad_times) {
  std::vector<std::int64_t> times;
  for (const TextLine& line : read_lines(path)) {
    const std::optional<std::int64_t> t_ns = parse_seconds(line.text);
    if (!t_ns) fail_at(path, line.number, excerpt(line.text) + " is not a time in seconds");
    if (!keep_bad_times && !times.empty() && *t_ns <= times.back()) {
      fail_at(path, line.number, "the time repeats or goes back; each frame needs a later one");
    }
    times.push_back(*t_ns);
  }
  level_time_spikes(times);
  return times;
}

std::optional<std::size_t> image_number(const fs::path& file) {
  const std::string extension = lower_case(file.extension().string());
  if (extension != ".png" && extension != ".jpg" && extension != ".jpeg") return std::nullopt;
  const std::string stem = file.stem().string();
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(stem.data(), stem.data() + stem.size(), number);
  if (error != std::errc{} || end != stem.data() + stem.size()) return std::nullopt;
  return number;
}

std::map<std::size_t, KittiFrame> find_numbered_images(const fs::path& sequence, int left_camera) {
  std::map<std::size_t, KittiFrame> frames;
  for (const int side : {0, 1}) {
    for (const fs::path& file :
         fs::directory_iterator(image_folder(sequence, left_camera + side))) {
      const std::optional<std::size_t> number = image_number(file);
      if (!number) continue;
      fs::path& slot = frames[*number].files.at(side);
      if (!slot.empty()) {
        throw InputError(
            fmt::format("{} and {} are the same frame; remove one", slot.string(), file.string()));
      }
      slot = file;
    }
  }
  return frames;
}

/// Pairs images and times in order if there are as many of each, and else by the images' numbers.
std::vector<KittiFrame> list_kitti_frames(const RecordingRequest& request, int left_camera) {
  const fs::path& sequence = request.input;
  const fs::path times_file = sequence / "times.txt";
  const std::vector<std::int64_t> times = read_frame_times(times_file, request.keep_bad_times);
  std::vector<KittiFrame> frames;
  const std::map<std::size_t, KittiFrame> images = find_numbered_images(sequence, left_camera);
  for (const auto& [number, frame] : images) {
    const std::size_t index = images.size() == times.size() ? frames.size() : number;
    if (index >= times.size()) {
      throw InputError(fmt::format("{} has {} times, none for image {}; give one line per frame",
                                   times_file.string(), times.size(), number));
    }
    frames.push_back({times[index], frame.files});
  }
  return frames;
}

/// The left image of the first whole pair, which shows that the recording can be used at all.
GreyImage first_readable_image(const fs::path& sequence, const std::vector<KittiFrame>& frames) {
  std::string cause = "expected PNG or JPEG files with the same numbers on both sides";
  for (const KittiFrame& frame : frames) {
    if (frame.files[0].empty() || frame.files[1].empty()) continue;
    try {
      decode_image(read_bytes(frame.files[1]));
      return decode_image(read_bytes(frame.files[0]));
    } catch (const std::runtime_error& error) {
      cause = error.what();
    }
  }
  throw InputError(fmt::format("{} holds no readable stereo pair: {}", sequence.string(), cause));
}

class KittiRecording : public Recording {
 public:
  KittiRecording(std::vector<KittiFrame> frames, msg::Calibration calibration)
      : frames_(std::move(frames)), calibration_(std::move(calibration)) {}

  [[nodiscard]] const msg::Calibration& calibration() const override { return calibration_; }
  [[nodiscard]] std::optional<std::uint64_t> length() const override { return frames_.size(); }

  std::optional<std::int64_t> advance() override {
    if (next_ == frames_.size()) return std::nullopt;
    return frames_[next_++].t_ns;
  }

  [[nodiscard]] msg::Image read_image(int camera) override {
    const auto& files = frames_.at(next_ - 1).files;
    const fs::path& file = files.at(camera);
    msg::Image image;
    image.set_encoding(msg::Image::FILE);
    const std::string origin =
        file.empty() ? "the partner of " + files.at(1 - camera).string() : file.string();
    // A path may be any bytes, but protobuf refuses a string that is not UTF-8.
    image.set_origin(origin.substr(0, utf8_prefix_length(origin)));
    try {
      image.set_data(read_bytes(file));
    } catch (const InputError&) {
      image.clear_data();  // The decoder skips and reports it.
    }
    return image;
  }

 private:
  std::vector<KittiFrame> frames_;
  msg::Calibration calibration_;
  std::size_t next_ = 0;
};

}  // namespace

bool is_kitti_sequence(const fs::path& folder) {
  return fs::is_directory(image_folder(folder, 0)) || fs::is_directory(image_folder(folder, 2));
}

std::unique_ptr<Recording> open_kitti_sequence(const RecordingRequest& request) {
  const int left_camera = fs::is_directory(image_folder(request.input, 0)) ? 0 : 2;
  const fs::path file =
      request.calibration.empty() ? request.input / "calib.txt" : request.calibration;
  msg::Calibration calibration = read_calibration({file, request.body_from_left, left_camera});
  if (calibration.rectified().cameras_size() != 2) {
    throw InputError(file.string() +
                     " describes one camera; give a calibration of the stereo pair");
  }
  std::vector<KittiFrame> frames = list_kitti_frames(request, left_camera);
  const GreyImage first = first_readable_image(request.input, frames);
  if (!has_image_size(calibration)) set_image_size(calibration, first.width, first.height);
  return std::make_unique<KittiRecording>(std::move(frames), std::move(calibration));
}

}  // namespace cairn
