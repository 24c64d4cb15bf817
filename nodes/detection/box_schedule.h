#pragma once

#include <map>
#include <string>

#include "nodes/detection/box_timeline.h"

namespace cairn {

/// The ways in which a file of boxes can refer to a frame.
struct FrameIdentity {
  std::int64_t t_ns = 0;
  std::uint64_t index = 0;
  std::string image_file{};  ///< Empty in a video or a bag.
};

struct BoxMatching {
  double time_tolerance_s = 0.01;
  double time_offset_s = 0;
  int frame_offset = 0;
};

/// Finds a frame's boxes by time, by position or by its image's name, whichever the boxes have.
class BoxSchedule {
 public:
  BoxSchedule(std::vector<RecordedBox> boxes, const BoxMatching& matching);

  std::vector<RecordedBox> match(const FrameIdentity& frame);

  [[nodiscard]] bool by_name() const { return by_name_; }
  /// What labels are called before their number, if they have been taken for a video's; else empty.
  [[nodiscard]] std::string video_name() const {
    return by_name_ && !image_key(last_.image_file).starts_with(video_stem_) ? video_stem_ : "";
  }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// How many boxes `match` has returned at least once.
  [[nodiscard]] std::size_t matched() const { return timeline_.matched() + matched_untimed_; }
  [[nodiscard]] std::size_t matched_loosely() const { return timeline_.matched_loosely(); }
  /// Sets what the boxes refer to against the frames that were seen. Requires one of each.
  [[nodiscard]] std::string why_none_matched() const;

 private:
  [[nodiscard]] std::string key_of(const FrameIdentity& frame) const;

  BoxMatching matching_;
  std::size_t size_;
  bool by_name_;
  std::string video_stem_;  ///< Of labels that are named for the frames of a video.
  BoxTimeline timeline_{std::vector<RecordedBox>{}};
  std::map<std::string, std::vector<RecordedBox>> untimed_;  // Those not yet matched.
  std::size_t matched_untimed_ = 0;
  std::optional<FrameIdentity> first_;
  FrameIdentity last_;
};

}  // namespace cairn
