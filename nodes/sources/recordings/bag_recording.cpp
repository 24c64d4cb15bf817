#include "nodes/sources/recordings/bag_recording.h"

#include <fmt/format.h>

#include "io/bags/bag_calibration.h"
#include "io/bags/imu_message.h"
#include "io/bags/topic_choice.h"
#include "io/calibration/calibration_file.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"
#include "nodes/messages/image_file.h"
#include "nodes/sources/recordings/depth_check.h"
#include "nodes/sources/recordings/frame_times.h"
#include "nodes/sources/recordings/imu_input.h"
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

/// The left camera's and, unless it is not wanted, the right one's or the depths.
std::vector<bags::Topic> image_topics_of(const bags::Bag& bag, const RecordingRequest& request) {
  const std::string left = requested_topic(request, "left");
  if (request.left_only) return {bags::choose_camera_topic(bag.list(), left)};
  const auto pair =
      takes_depth(request, bag.list())
          ? bags::choose_rgbd_topics(bag.list(), left, request.fixes.depth_topic)
          : bags::choose_stereo_topics(bag.list(), left, requested_topic(request, "right"));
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
        has_depth_(takes_depth(request, bag_.list())),
        depth_scale_(request.fixes.depth_scale),
        keeps_colour_(!request.fixes.detector.empty()) {
    check_no_rate(request, "a bag");
    const std::vector<bags::Topic> beside = info_topics(request.calibration.empty());
    bags::CalibrationCollector infos(
        bag_, request.calibration.empty() ? beside : std::vector<bags::Topic>{});
    ImuInput imu_input(request, imu(), notes());
    const std::optional<bags::Topic> imu_topic = imu_input.choose_topic(bag_.list());
    const std::string imu_frame = list_messages(infos, imu_topic);
    if (has_depth_) check_registered(request, names_[0], names_[1], notes());
    for (std::size_t i = 0; i < topics_.size(); ++i) {
      if (i < beside.size() && !infos.camera(beside[i]).frame.empty())
        names_[i].frame = infos.camera(beside[i]).frame;
      put_in_order(static_cast<int>(i));
    }
    if (has_depth_) names_.pop_back();
    const RecordingRequest of_cameras = has_depth_ ? for_colour_camera(request) : request;
    const std::vector<bags::CameraName> as_calibrated = names_;
    std::ranges::copy(infos.cameras_besides(beside), std::back_inserter(names_));
    right_shift_ns_ = stated_right_shift_ns(request);
    if (request.fixes.swap_sides) exchange_sides();
    pair_up();
    const SettledReading settled = settle(of_cameras, infos, as_calibrated);
    if (settled.needs_exchange(request.fixes)) exchange_sides();
    pair_up();
    calibration_ = settled.calibration;
    set_measured_reading(settled.if_measured());
    if (imu_topic) {
      imu_input.mount_topic(imu_topic->name, settled.calibration,
                            camera_from_imu(infos.frames(), names_[0].frame, imu_frame));
    }
    imu_input.read_file(settled.calibration);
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

  [[nodiscard]] bool has_depth() const override { return has_depth_; }

  void read_depth(msg::RecordedFrame& frame) override {
    if (!has_depth_) return;
    *frame.mutable_depth() = frames_.at(next_ - 1)[1] ? read_image(1) : msg::Image();
    frame.set_depth_units_per_m(1);
  }

 private:
  [[nodiscard]] bool is_stereo() const { return topics_.size() == 2 && !has_depth_; }

  [[nodiscard]] std::string topic_names() const {
    return topics_.size() == 2 ? topics_[0].name + " and " + topics_[1].name : topics_[0].name;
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

  /// Returns the IMU's frame.
  std::string list_messages(bags::CalibrationCollector& infos,
                            const std::optional<bags::Topic>& imu_topic) {
    const auto is_imu = [&](const bags::Topic& topic) {
      return imu_topic && same_topic(topic, *imu_topic);
    };
    std::vector<ImuSample> samples;
    std::string imu_frame;
    const auto take_imu = [&](const bags::Message& message) {
      try {
        bags::ImuMessage imu = bags::parse_imu(message);
        samples.push_back(imu.sample);
        imu_frame = std::move(imu.frame);
      } catch (const bags::FormatError& error) {
        bag_.warn(fmt::format("ignored samples on {}: {}", message.topic.name, error.what()));
      }
    };
    const auto need = [&](const bags::Topic& topic) {
      if (infos.wants(topic) || is_imu(topic)) return bags::Need::kAll;
      const bool is_image = same_topic(topic, topics_[0]) || same_topic(topic, topics_.back());
      return is_image ? bags::Need::kHeader : bags::Need::kNothing;
    };
    const auto visit = [&](const bags::Message& message) {
      if (infos.wants(message.topic)) return infos.take(message);
      if (is_imu(message.topic)) return take_imu(message);
      const std::size_t camera = same_topic(message.topic, topics_[0]) ? 0 : 1;
      if (images_.at(camera).empty()) names_[camera].frame = frame_of(message);
      images_.at(camera).push_back({stamp_ns(message), message.log_ns, message.place});
    };
    for (const bags::Topic& topic : topics_) names_.push_back({topic.name});
    bag_.scan({need, visit});
    if (const std::size_t repeats = imu().assign(std::move(samples)); repeats > 0)
      count("repeated_imu_stamps", static_cast<std::int64_t>(repeats));
    return imu_frame;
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

  [[nodiscard]] std::int64_t max_skew_ns() const {
    return has_depth_ ? kMaxDepthSkewNs : kMaxSkewNs;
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
    frames_ = pair_by_time(times_ns[0], times_ns[1], max_skew_ns());
    if (has_depth_) std::erase_if(frames_, [](const IndexPair& frame) { return !frame[0]; });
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
    const std::pair<GreyImage, DepthImage> first_pair = first_readable_pair();
    const GreyImage& first = first_pair.first;
    if (has_depth_) check_first_depths(first_pair.second, first, topics_[1].name, notes());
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
    if (topics_.size() == 1) evidence.ask_pair = [&] { return reading_of_pair(request); };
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

  /// Returns its left image and any depths, which show that the recording can be used at all.
  std::pair<GreyImage, DepthImage> first_readable_pair() {
    std::string cause = topics_.size() == 2
                            ? fmt::format("no two stamps lie within {} ms; synchronise the cameras",
                                          max_skew_ns() / 1'000'000)
                            : "the topic is empty; check --left-topic";
    for (const IndexPair& frame : frames_) {
      if (!frame[0] || (topics_.size() == 2 && !frame[1])) continue;
      try {
        if (is_stereo()) pixels_of(load(frame, 1));
        return {pixels_of(load(frame, 0)),
                has_depth_ ? depths_of(view_of(load(frame, 1))) : DepthImage()};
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
    return has_depth_ && camera == 1 ? depth_of_message(topic, data, depth_scale_)
                                     : image_of_message(topic, data, keeps_colour_);
  }

  bags::Bag bag_;
  std::vector<bags::Topic> topics_;
  bool has_depth_;
  double depth_scale_;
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
