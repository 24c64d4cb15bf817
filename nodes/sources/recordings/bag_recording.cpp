#include "nodes/sources/recordings/bag_recording.h"

#include <fmt/format.h>

#include "io/bags/bag_calibration.h"
#include "io/bags/topic_choice.h"
#include "io/calibration/calibration_file.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"
#include "nodes/sources/recordings/frame_times.h"
#include "nodes/sources/recordings/recording_calibration.h"
#include "nodes/sources/recordings/ros_image.h"

namespace cairn {
namespace {

struct BagImage {
  std::int64_t t_ns = 0;
  std::int64_t log_ns = 0;
  bags::Place place{};
};

std::string requested_topic(const RecordingRequest& request, const std::string& role) {
  const auto found = request.topics.find(role);
  return found == request.topics.end() ? std::string() : found->second;
}

/// The left camera's and, unless it is not wanted, the right one's.
std::vector<bags::Topic> image_topics_of(const bags::Bag& bag, const RecordingRequest& request) {
  const std::string left = requested_topic(request, "left");
  if (request.left_only) return {bags::choose_camera_topic(bag.list(), left)};
  const auto pair = bags::choose_stereo_topics(bag.list(), left, requested_topic(request, "right"));
  return {pair.begin(), pair.end()};
}

/// A scan may give too little of a message to hold a long name.
std::string frame_of(const bags::Message& message) try {
  return std::string(bags::Wire(message.data, message.topic.encoding).header_with_frame().second);
} catch (const bags::FormatError&) {
  return {};
}

class BagRecording : public Recording {
 public:
  explicit BagRecording(const RecordingRequest& request)
      : bag_(request.input),
        topics_(image_topics_of(bag_, request)),
        keeps_colour_(!request.fixes.detector.empty()) {
    check_no_rate(request, "a bag");
    const std::vector<bags::Topic> beside = info_topics(request.calibration.empty());
    bags::CalibrationCollector infos(
        bag_, request.calibration.empty() ? beside : std::vector<bags::Topic>{});
    list_images(infos);
    for (std::size_t i = 0; i < topics_.size(); ++i) {
      if (beside.size() == topics_.size() && !infos.camera(beside[i]).frame.empty())
        names_[i].frame = infos.camera(beside[i]).frame;
      put_in_order(static_cast<int>(i));
    }
    const std::vector<bags::CameraName> as_calibrated = names_;
    std::ranges::copy(infos.cameras_besides(beside), std::back_inserter(names_));
    right_shift_ns_ = stated_right_shift_ns(request);
    if (request.fixes.swap_sides) exchange_sides();
    pair_up();
    const SettledReading settled = settle(request, infos, as_calibrated);
    if (settled.needs_exchange(request.fixes)) exchange_sides();
    pair_up();
    calibration_ = settled.calibration;
    set_measured_reading(settled.if_measured());
    for (const std::string& line : bag_.warnings()) warn(line);
  }

  [[nodiscard]] const Calibration& calibration() const override { return calibration_; }
  [[nodiscard]] std::optional<std::uint64_t> length() const override { return frames_.size(); }

  [[nodiscard]] std::string format() const override {
    return fmt::format("ROS bag ({})", topic_names());
  }

  [[nodiscard]] std::vector<bags::CameraName> camera_names() const override { return names_; }

  std::optional<std::int64_t> advance() override {
    if (next_ == frames_.size()) return std::nullopt;
    return time_ns(frames_[next_++]);
  }

  [[nodiscard]] std::optional<std::int64_t> skew_ns() const override {
    const auto& [left, right] = frames_.at(next_ - 1);
    if (!left || !right) return std::nullopt;
    return images_[1][*right].t_ns + right_shift_ns_ - images_[0][*left].t_ns;
  }

  [[nodiscard]] msg::Image read_image(int camera) override {
    const IndexPair& frame = frames_.at(next_ - 1);
    msg::Image image;
    std::string origin =
        fmt::format("{} at {} s", topics_.at(camera).name, format_seconds(time_ns(frame)));
    try {
      image = load(frame, camera);
    } catch (const InputError&) {
      throw;
    } catch (const std::runtime_error& error) {
      origin += fmt::format(" ({})", error.what());  // The decoder skips and reports it.
    }
    image.set_origin(origin.substr(0, utf8_prefix_length(origin)));
    return image;
  }

 private:
  [[nodiscard]] bool is_stereo() const { return topics_.size() == 2; }

  [[nodiscard]] std::string topic_names() const {
    return is_stereo() ? topics_[0].name + " and " + topics_[1].name : topics_[0].name;
  }

  [[nodiscard]] std::vector<bags::Topic> info_topics(bool are_needed) const {
    const std::optional<bags::Topic> left = find_camera_info(bag_.list(), topics_[0]);
    const std::optional<bags::Topic> right = find_camera_info(bag_.list(), topics_.back());
    if (left && !is_stereo()) return {*left};
    if (left && right && left->name != right->name) return {*left, *right};
    if (!are_needed) return {};
    throw InputError(
        fmt::format("{} holds no CameraInfo beside {}{}; give a file with --calibration",
                    bag_.path().string(), is_stereo() ? "each of " : "", topic_names()));
  }

  void list_images(bags::CalibrationCollector& infos) {
    const auto need = [&](const bags::Topic& topic) {
      if (infos.wants(topic)) return bags::Need::kAll;
      const bool is_image = same_topic(topic, topics_[0]) || same_topic(topic, topics_.back());
      return is_image ? bags::Need::kHeader : bags::Need::kNothing;
    };
    const auto visit = [&](const bags::Message& message) {
      if (infos.wants(message.topic)) return infos.take(message);
      const std::size_t camera = same_topic(message.topic, topics_[0]) ? 0 : 1;
      if (images_.at(camera).empty()) names_[camera].frame = frame_of(message);
      images_.at(camera).push_back({stamp_ns(message), message.log_ns, message.place});
    };
    for (const bags::Topic& topic : topics_) names_.push_back({topic.name});
    bag_.scan({need, visit});
  }

  /// Sorts one camera's images by their stamps and drops repeats.
  void put_in_order(int camera) {
    std::vector<BagImage>& images = images_.at(camera);
    const std::string& topic = topics_.at(camera).name;
    std::ranges::stable_sort(images, {}, &BagImage::log_ns);
    const auto back = std::ranges::is_sorted_until(images, {}, &BagImage::t_ns);
    if (back != images.end()) {
      warn(fmt::format("the stamps on {} go back to {} s; its images are used in order of stamp",
                       topic, format_seconds(back->t_ns)));
    }
    std::ranges::stable_sort(images, {}, &BagImage::t_ns);
    if (const std::size_t repeats = bags::drop_repeated_times(images); repeats > 0) {
      warn(fmt::format("ignored {} images on {} whose stamp repeats", repeats, topic));
      count("repeated_stamps", static_cast<std::int64_t>(repeats));
    }
  }

  void exchange_sides() {
    std::swap(topics_.front(), topics_.back());
    std::swap(names_[0], names_[topics_.size() - 1]);
    std::swap(images_[0], images_.at(topics_.size() - 1));
    right_shift_ns_ = -right_shift_ns_;
  }

  void pair_up() {
    std::array<std::vector<std::int64_t>, 2> times_ns;
    for (const BagImage& image : images_[0]) times_ns[0].push_back(image.t_ns);
    for (const BagImage& image : images_[1]) times_ns[1].push_back(image.t_ns + right_shift_ns_);
    frames_ = pair_by_time(times_ns[0], times_ns[1]);
  }

  /// Two cameras that were triggered together may still stamp their images differently.
  [[nodiscard]] std::int64_t stated_right_shift_ns(const RecordingRequest& request) const {
    if (request.calibration.empty() || !is_stereo()) return 0;
    const StatedCalibration stated =
        read_calibration({.path = request.calibration,
                          .may_guess_size = true,
                          .baseline_m = request.fixes.baseline_m,
                          .topics = {topics_[0].name, topics_[1].name}});
    return (stated.is_order_in_doubt ? -1 : 1) *
           (stated.time_shifts_ns[1] - stated.time_shifts_ns[0]);
  }

  SettledReading settle(const RecordingRequest& request, const bags::CalibrationCollector& infos,
                        const std::vector<bags::CameraName>& cameras) {
    const GreyImage first = first_readable_pair();
    const auto mounting = [&](const ImageReading& reading) -> std::optional<Pose> {
      const std::string& frame = (reading.is_reversed ? cameras.back() : cameras.front()).frame;
      if (request.body_from_left || frame == request.base_frame) return std::nullopt;
      return infos.frames().body_from_camera(request.base_frame, frame);
    };
    ReadingEvidence evidence{
        [&](const ImageReading& reading) {
          CalibrationRequest wanted =
              calibration_request(request, reading, first.width, first.height);
          wanted.body_from_left = mounting(reading).value_or(wanted.body_from_left);
          for (const bags::CameraName& camera : cameras) wanted.topics.push_back(camera.topic);
          return request.calibration.empty() ? infos.calibration(wanted)
                                             : read_checked_calibration(request, wanted);
        },
        cameras.front().topic};
    evidence.pair = [this](std::size_t frame) { return pair_at(frame); };
    if (!is_stereo()) evidence.ask_pair = [&] { return reading_of_pair(request); };
    SettledReading settled = settle_reading(evidence, request.fixes, notes());
    if (const auto pose = mounting(settled.reading)) {
      notes().decisions.push_back(describe_mounting(*pose, request.base_frame));
    } else if (!request.body_from_left && cameras.front().frame != request.base_frame) {
      note_unused_frames(infos.frames(), request.base_frame, cameras.front().frame, notes());
    }
    return settled;
  }

  std::optional<ImagePair> pair_at(std::size_t frame) try {
    if (frame >= frames_.size()) return std::nullopt;
    return ImagePair{pixels_of(load(frames_[frame], 0)), pixels_of(load(frames_[frame], 1))};
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }

  /// Returns its left image, which shows that the recording can be used at all.
  GreyImage first_readable_pair() {
    std::string cause = is_stereo()
                            ? fmt::format("no two stamps lie within {} ms; synchronise the cameras",
                                          kMaxSkewNs / 1'000'000)
                            : "the topic is empty; check --left-topic";
    for (const IndexPair& frame : frames_) {
      if (!frame[0] || (is_stereo() && !frame[1])) continue;
      try {
        if (is_stereo()) pixels_of(load(frame, 1));
        return pixels_of(load(frame, 0));
      } catch (const std::runtime_error& error) {
        cause = error.what();
      }
    }
    throw InputError(fmt::format("{} holds no readable {} on {}: {}", bag_.path().string(),
                                 is_stereo() ? "stereo pair" : "image", topic_names(), cause));
  }

  [[nodiscard]] std::int64_t time_ns(const IndexPair& frame) const {
    const auto& [left, right] = frame;
    return left ? images_[0][*left].t_ns : images_[1][right.value_or(0)].t_ns;
  }

  /// Throws ImageError or FormatError for a bad image, and InputError for a bad file.
  msg::Image load(const IndexPair& frame, int camera) {
    const std::optional<std::size_t> index = frame.at(camera);
    if (!index) return {};
    const bags::Topic& topic = topics_.at(camera);
    const std::string data = bag_.read(images_.at(camera)[*index].place, topic.encoding);
    return image_of_message(topic, data, keeps_colour_);
  }

  bags::Bag bag_;
  std::vector<bags::Topic> topics_;
  bool keeps_colour_;
  std::vector<bags::CameraName> names_;
  std::int64_t right_shift_ns_ = 0;
  std::array<std::vector<BagImage>, 2> images_;
  std::vector<IndexPair> frames_;
  Calibration calibration_;
  std::size_t next_ = 0;
};

}  // namespace

std::unique_ptr<Recording> open_bag_recording(const RecordingRequest& request) {
  return std::make_unique<BagRecording>(request);
}

}  // namespace cairn
