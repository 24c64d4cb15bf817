#include "nodes/object_frontend/detector_frames.h"

#include <algorithm>

namespace cairn {
namespace {

/// Longer than any delay that is looked for.
constexpr std::int64_t kMemoryNs = 2'000'000'000;
constexpr const char* kWithoutPose = "boxes_without_pose";
constexpr const char* kOfSameView = "boxes_of_same_view";

template <class Entries>
void forget_old(Entries& entries, std::int64_t now_ns) {
  while (entries.size() > 2 && entries[1].t_ns < now_ns - kMemoryNs) entries.pop_front();
}

}  // namespace

void DetectorFrames::add_pose(std::int64_t t_ns, const std::optional<Pose>& odom_from_body) {
  poses_.push_back({t_ns, odom_from_body});
  forget_old(poses_, t_ns);
  place_waiting_boxes();
}

void DetectorFrames::add_boxes(std::int64_t t_ns, std::vector<LabelledBox> boxes) {
  if (boxes.empty()) return;
  waiting_.emplace_back(t_ns, std::move(boxes));
  place_waiting_boxes();
  for (; !waiting_.empty() && waiting_.front().first < t_ns - kMemoryNs; waiting_.pop_front()) {
    unused_[kWithoutPose] += std::ssize(waiting_.front().second);
  }
}

std::vector<DetectorFrame> DetectorFrames::add_keyframe(const Rig& rig, const Pose& odom_from_body,
                                                        std::vector<KeyframeTrack> tracks,
                                                        bool after_loss) {
  const std::int64_t t_ns = poses_.back().t_ns;
  if (after_loss) {
    // Nothing from before a loss can be placed against what comes after it.
    poses_ = {{t_ns, odom_from_body}};
    keyframes_.clear();
    std::erase_if(placed_, [&](const DetectorFrame& frame) {
      if (frame.t_ns != t_ns) unused_[kWithoutPose] += std::ssize(frame.boxes);
      return frame.t_ns != t_ns;
    });
  }
  keyframes_.push_back({t_ns, odom_from_body, std::move(tracks)});
  forget_old(keyframes_, t_ns);
  for (DetectorFrame& frame : placed_) {
    const auto has_no_camera = [&](const LabelledBox& box) {
      return box.camera < 0 || box.camera >= std::ssize(rig);
    };
    if (const auto count = std::erase_if(frame.boxes, has_no_camera))
      unused_["boxes_of_unknown_cameras"] += static_cast<std::int64_t>(count);
    find_tracks(rig, frame);
  }
  return std::exchange(placed_, {});
}

std::int64_t DetectorFrames::frame_period_ns() const {
  if (poses_.size() < 2) return 0;
  std::vector<std::int64_t> periods;
  for (std::size_t i = 1; i < poses_.size(); ++i)
    periods.push_back(poses_[i].t_ns - poses_[i - 1].t_ns);
  const auto median = periods.begin() + std::ssize(periods) / 2;
  std::ranges::nth_element(periods, median);
  return *median;
}

std::map<std::string, std::int64_t> DetectorFrames::take_unused(bool is_end) {
  if (is_end) {
    for (const auto& entry : waiting_) unused_[kWithoutPose] += std::ssize(entry.second);
    for (const DetectorFrame& frame : placed_) unused_[kOfSameView] += std::ssize(frame.boxes);
  }
  return std::exchange(unused_, {});
}

void DetectorFrames::place_waiting_boxes() {
  for (; !waiting_.empty() && !poses_.empty(); waiting_.pop_front()) {
    auto& [stamp_ns, boxes] = waiting_.front();
    const std::int64_t t_ns = stamp_ns - delay_ns_;
    if (t_ns > poses_.back().t_ns) return;
    if (const std::optional<Pose> pose = pose_at(t_ns)) {
      hold({*pose, std::move(boxes), t_ns});
    } else {
      unused_[kWithoutPose] += std::ssize(boxes);
    }
  }
}

/// A camera that stands makes no keyframes, and its boxes say the same again and again.
void DetectorFrames::hold(DetectorFrame frame) {
  constexpr std::size_t kMaxFramesPerKeyframe = 16;
  if (placed_.size() == kMaxFramesPerKeyframe) {
    const auto middle = placed_.begin() + kMaxFramesPerKeyframe / 2;
    unused_[kOfSameView] += std::ssize(middle->boxes);
    placed_.erase(middle);
  }
  placed_.push_back(std::move(frame));
}

std::optional<Pose> DetectorFrames::pose_at(std::int64_t t_ns) const {
  constexpr std::int64_t kLongestGuessNs = 300'000'000;
  const auto after = std::ranges::lower_bound(poses_, t_ns, {}, &Stamped::t_ns);
  if (after->t_ns == t_ns) return after->odom_from_body;
  if (after == poses_.begin()) return std::nullopt;
  const Stamped& before = *std::prev(after);
  const std::optional<Pose>& from = before.odom_from_body;
  const std::optional<Pose>& to = after->odom_from_body;
  if (!from || !to || std::min(t_ns - before.t_ns, after->t_ns - t_ns) > kLongestGuessNs)
    return std::nullopt;
  return interpolate(
      *from, *to,
      static_cast<double>(t_ns - before.t_ns) / static_cast<double>(after->t_ns - before.t_ns));
}

/// Carries the tracks of the keyframe that is nearest in time into the frame's images.
void DetectorFrames::find_tracks(const Rig& rig, DetectorFrame& frame) const {
  constexpr double kDisparitySigmaPx = 0.25;
  const StoredKeyframe& keyframe = *std::ranges::min_element(
      keyframes_, {},
      [&](const StoredKeyframe& one) { return std::abs(one.t_ns - frame.t_ns.value_or(0)); });
  const double disparity_at_1m_px =
      rig[0].fx *
      (rig.back().body_from_camera.translation() - rig[0].body_from_camera.translation()).norm();
  for (LabelledBox& box : frame.boxes) {
    const Camera& camera = rig.at(box.camera);
    const Pose camera_from_left = (frame.odom_from_body * camera.body_from_camera).inverse() *
                                  keyframe.odom_from_body * rig[0].body_from_camera;
    for (const KeyframeTrack& track : keyframe.tracks) {
      const Eigen::Vector3d direction = camera_from_left.linear() * rig[0].ray(track.pixel) +
                                        track.inverse_depth * camera_from_left.translation();
      if (direction.z() <= 0 || !box.box.contains(camera.project(direction))) continue;
      box.features.push_back(track.track);
      if (track.inverse_depth <= 0) continue;
      const Eigen::Vector3d point = direction / track.inverse_depth;
      box.ranged.push_back(
          {track.track, point,
           point.norm() * kDisparitySigmaPx / (disparity_at_1m_px * track.inverse_depth)});
    }
  }
}

}  // namespace cairn
