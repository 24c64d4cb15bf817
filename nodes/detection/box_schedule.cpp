#include "nodes/detection/box_schedule.h"

#include <fmt/format.h>

#include <cmath>

#include <algorithm>
#include "io/text/numbers.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

/// Ultralytics names the labels of the video walk.mp4 walk_1, walk_2 and so on. Gives "walk_" if
/// all names are of that kind.
std::string video_stem(const std::map<std::string, std::vector<RecordedBox>>& by_name) {
  const std::string& first = by_name.begin()->first;
  std::string stem = first.substr(0, first.rfind('_') + 1);
  const auto is_its_frame = [&](const auto& entry) {
    const std::string& name = entry.first;
    return name.starts_with(stem) && name.size() > stem.size() && name[stem.size()] != '0' &&
           name.find_first_not_of("0123456789", stem.size()) == std::string::npos;
  };
  if (!std::ranges::all_of(by_name, is_its_frame)) stem.clear();
  return stem;
}

}  // namespace

BoxSchedule::BoxSchedule(std::vector<RecordedBox> boxes, const BoxMatching& matching)
    : matching_(matching),
      size_(boxes.size()),
      by_name_(!boxes.empty() && !boxes[0].image.empty()) {
  if (boxes.empty() || boxes[0].has_time()) {
    timeline_ = BoxTimeline(std::move(boxes));
    return;
  }
  for (RecordedBox& box : boxes) {
    const std::string key = box.frame ? std::to_string(*box.frame) : box.image;
    untimed_[key].push_back(std::move(box));
  }
  if (by_name_) video_stem_ = video_stem(untimed_);
}

std::vector<RecordedBox> BoxSchedule::match(const FrameIdentity& frame) {
  if (!first_) first_ = frame;
  last_ = frame;
  if (timeline_.size() > 0) {
    return timeline_.match(frame.t_ns - std::llround(matching_.time_offset_s * 1e9),
                           std::llround(matching_.time_tolerance_s * 1e9));
  }
  auto found = untimed_.extract(key_of(frame));
  if (found.empty()) return {};
  matched_untimed_ += found.mapped().size();
  return std::move(found.mapped());
}

std::string BoxSchedule::key_of(const FrameIdentity& frame) const {
  const std::int64_t position = static_cast<std::int64_t>(frame.index) - matching_.frame_offset;
  std::string name = image_key(frame.image_file);
  if (by_name_ && !name.empty() && name.starts_with(video_stem_)) return name;
  // Images that were taken out of a video or a bag are named by their time or by their position.
  if (std::string time = std::to_string(frame.t_ns);
      by_name_ && frame.t_ns > 1'000'000'000 && untimed_.contains(time)) {
    return time;
  }
  return video_stem_ + std::to_string(position + (video_stem_.empty() ? 0 : 1));
}

std::string BoxSchedule::why_none_matched() const {
  const FrameIdentity first = first_.value_or(last_);
  if (timeline_.size() > 0) {
    return fmt::format(
        "none matches a frame in time. Boxes span {} to {} s and frames {} to {} s; put both on "
        "one clock with time_offset_s, raise time_tolerance_s, or name the column timestamp_ms, "
        "timestamp_us or timestamp_ns if it is not in seconds",
        format_seconds(timeline_.first_ns()), format_seconds(timeline_.last_ns()),
        format_seconds(first.t_ns), format_seconds(last_.t_ns));
  }
  return fmt::format(
      "none matches a frame by {}. Boxes are for {}, say, and frames are {} to {}; {}",
      by_name_ ? "name" : "number", excerpt(untimed_.begin()->first), excerpt(key_of(first)),
      excerpt(key_of(last_)), by_name_ ? "name the labels as the frames are" : "set frame_offset");
}

}  // namespace cairn
