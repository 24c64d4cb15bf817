#include "nodes/object_frontend/candidates.h"

#include <algorithm>
#include <set>

#include "core/estimation/box_times.h"
#include "nodes/object_frontend/surface_points.h"

namespace cairn {

namespace {

constexpr int kForgottenAtOnce = 256;

/// `mean` is of `count` boxes, this one included.
void fuse(BoxObservation box, int count, BoxObservation& mean) {
  const double share = 1.0 / count;
  mean.box = {mean.box.min() + share * (box.box.min() - mean.box.min()),
              mean.box.max() + share * (box.box.max() - mean.box.max())};
  mean.keyframe_from_body = interpolate(mean.keyframe_from_body, box.keyframe_from_body, share);
  if (mean.t_ns && box.t_ns) *mean.t_ns += (*box.t_ns - *mean.t_ns) / count;
  mean.cut |= box.cut;
  mean.label = std::move(box.label);
}

}  // namespace

Candidates::Candidates(const CandidateOptions& options, const SitePrior& prior, Rig rig)
    : options_(options) {
  classes_.classes = prior.classes;
  classes_.full_rotation = graph_.full_rotation = prior.full_rotation;
  graph_.rig = std::move(rig);
  graph_.noise = static_cast<const NoiseModel&>(options);
}

std::vector<Candidates::Key> Candidates::add_keyframe(const Keyframe& keyframe,
                                                      std::vector<DetectorFrame> frames) {
  forget_old_keyframes();
  graph_.keyframes.push_back(keyframe);
  count_patience(!frames.empty());
  std::vector<Key> followed;
  for (DetectorFrame& frame : frames) {
    std::erase_if(frame.boxes,
                  [&](const LabelledBox& box) { return !classes_.classes.contains(box.label); });
    doubles_ += drop_doubles(frame.boxes, std::bind_front(&Candidates::are_confusable, this));
    const std::vector<std::optional<Key>> matches = match(frame);
    for (std::size_t i = 0; i < frame.boxes.size(); ++i) {
      const Key key = add_box(frame, frame.boxes[i], matches[i]);
      if (std::ranges::count(followed, key) == 0) followed.push_back(key);
    }
  }
  return followed;
}

void Candidates::carry_boxes(std::int64_t t_ns, const std::vector<KeyframeTrack>& tracks) {
  for (auto& entry : candidates_) entry.second.carried.carry_to(t_ns, tracks);
}

Candidates::Key Candidates::add_box(const DetectorFrame& frame, const LabelledBox& detection,
                                    const std::optional<Key>& match) {
  const Camera& camera = graph_.rig.at(detection.camera);
  const BoxObservation box{
      .keyframe = graph_.keyframe_count() - 1,
      .camera = detection.camera,
      .box = detection.box,
      .cut = edges_at_border(detection.box, camera, options_.border_margin_px) |
             edges_behind_others(detection, frame.boxes),
      .keyframe_from_body = graph_.keyframes.back().map_from_body.inverse() * frame.odom_from_body,
      .t_ns = frame.t_ns,
      .label = detection.label};
  const Key key = match ? *match : next_key_++;
  Candidate& candidate = candidates_[key];
  candidate.features = detection.features;
  candidate.unseen = 0;
  ++candidate.detections;
  ++candidate.classes.boxes[detection.label];

  Object& thing = graph_.objects[key];
  thing.label = candidate.classes.likeliest(thing.label);
  const ShapePrior& shape = thing.shape.emplace(classes_.classes.at(thing.label));
  const std::vector<RangedTrack> surface = tracks_on_object(detection, frame.boxes, camera, shape);
  if (box.camera == 0) candidate.carried = CarriedBox(box.box, surface, camera);
  if (!match)
    thing.ellipsoid =
        initial_ellipsoid(graph_, box, shape,
                          surface.empty() ? std::nullopt : std::optional(surface[0].in_camera.z()));

  const auto same =
      std::find_if(thing.boxes.rbegin(), thing.boxes.rend(),
                   [&](const BoxObservation& other) { return other.camera == box.camera; });
  const bool is_fused = same != thing.boxes.rend() && same->keyframe == box.keyframe;
  BoxObservation& held = is_fused ? *same : thing.boxes.emplace_back(box);
  if (is_fused) {
    fuse(box, ++candidate.fused[box.camera], held);
  } else {
    ++candidate.boxes;
    candidate.fused[box.camera] = 1;
  }
  // As many points for each keyframe, whatever the detector's rate.
  constexpr int kPointsPerKeyframe = 3;
  const int wanted = std::min(kPointsPerKeyframe * detector_stride(), BoxObservation::kMaxPoints);
  for (const RangedTrack& track : surface) {
    if (std::ssize(held.points) >= wanted) break;
    if (!candidate.used_tracks.insert(track.track).second) continue;
    held.points.push_back(
        {box.keyframe_from_body * camera.body_from_camera * track.in_camera, track.depth_sigma_m});
  }
  return key;
}

/// A file of boxes does not say where the detector looked and found nothing. So a frame without any
/// box counts only after a pause that is longer than the detector usually makes.
void Candidates::count_patience(bool has_detector_frame) {
  constexpr std::size_t kRemembered = 12;
  const int pause = keyframe_count() - latest_with_boxes_.value_or(keyframe_count());
  if (has_detector_frame) {
    if (latest_with_boxes_) pauses_.push_back(pause);
    if (pauses_.size() > kRemembered) pauses_.pop_front();
    latest_with_boxes_ = keyframe_count();
  }
  const int longest = usual_pause(0.8);
  const double looks = has_detector_frame ? 1 : (pause >= longest ? 1.0 / longest : 0);
  for (auto& [key, candidate] : candidates_) {
    const bool has_left = longest > 1 && !expect(key, graph_.keyframes.back().map_from_body,
                                                 object(key).boxes.back().camera);
    candidate.unseen += has_left ? 1 : looks;
  }
}

int Candidates::usual_pause(double quantile) const {
  constexpr int kSlowest = 20;
  if (pauses_.empty()) return kSlowest;
  std::vector<int> sorted(pauses_.begin(), pauses_.end());
  std::ranges::sort(sorted);
  return std::min(sorted[std::lround(quantile * static_cast<double>(sorted.size() - 1))], kSlowest);
}

bool Candidates::are_confusable(const std::string& one, const std::string& other) const {
  const ShapePrior& a = classes_.classes.at(one);
  const ShapePrior& b = classes_.classes.at(other);
  return a.is_size_unknown || b.is_size_unknown || a.resembles(b);
}

void Candidates::move_back_in_time(std::int64_t by_ns) {
  for (auto& [key, thing] : graph_.objects) {
    cairn::move_back_in_time(graph_, by_ns, thing);
    candidates_.at(key).boxes_at_estimate = 0;
    estimate_if_due(key);
  }
}

void Candidates::turn(const Pose& new_from_old) {
  for (Keyframe& keyframe : graph_.keyframes)
    keyframe.map_from_body = new_from_old * keyframe.map_from_body;
  for (auto& [key, thing] : graph_.objects) {
    thing.ellipsoid = (new_from_old * thing.ellipsoid).levelled();
    candidates_.at(key).boxes_at_estimate = 0;
  }
}

bool Candidates::estimate_if_due(Key key) {
  constexpr double kPendingGrowth = 1.15;
  constexpr double kAdmittedGrowth = 1.3;
  Candidate& candidate = candidates_.at(key);
  const double growth = candidate.track ? kAdmittedGrowth : kPendingGrowth;
  if (candidate.boxes < 2 || candidate.boxes < growth * candidate.boxes_at_estimate) return false;
  candidate.estimate = estimate_locally(graph_, key, false);
  candidate.boxes_at_estimate = candidate.boxes;
  return true;
}

double Candidates::estimate_thoroughly(Key key) {
  return (candidates_.at(key).estimate = estimate_locally(graph_, key, true)).error_per_box;
}

bool Candidates::shows(Key key, const Ellipsoid& ellipsoid) const {
  constexpr double kMinOverlap = 0.3;
  const std::vector<BoxObservation>& boxes = object(key).boxes;
  const auto fitting = std::ranges::count_if(boxes, [&](const BoxObservation& seen) {
    const auto expected = project_box(ellipsoid, graph_.map_from_body(seen),
                                      graph_.rig[seen.camera], object(key).boxiness());
    return expected && intersection_over_union(*expected, seen.box) >= kMinOverlap;
  });
  return 2 * fitting > std::ssize(boxes);
}

double Candidates::first_range_m(Key key) const {
  const Pose& viewpoint = graph_.keyframes[object(key).boxes.front().keyframe].map_from_body;
  return (object(key).ellipsoid.centre() - viewpoint.translation()).norm();
}

std::vector<BoxObservation> Candidates::take_boxes(Key key) {
  Candidate& candidate = candidates_.at(key);
  const std::vector<BoxObservation>& held = object(key).boxes;
  const auto fresh =
      std::min<std::ptrdiff_t>(candidate.boxes - candidate.boxes_taken, std::ssize(held));
  candidate.boxes_taken = candidate.boxes;
  std::vector<BoxObservation> boxes(held.end() - fresh, held.end());
  for (BoxObservation& box : boxes) box.keyframe += first_keyframe_;
  return boxes;
}

bool Candidates::is_out_of_view(Key key) const {
  // One stray box must not linger and catch the boxes of others.
  const int patience = std::min(options_.max_unseen_keyframes, 3 * candidates_.at(key).boxes);
  const int unseen_keyframes = graph_.keyframe_count() - 1 - object(key).boxes.back().keyframe;
  return candidates_.at(key).unseen > patience ||
         unseen_keyframes > std::max(patience, kForgottenAtOnce);
}

void Candidates::remove(Key key) {
  candidates_.erase(key);
  graph_.objects.erase(key);
}

/// The ellipsoid's projection now, shifted by half of its miss at the latest box.
std::optional<LabelledBox> Candidates::expect(Key key, const Pose& odom_from_body,
                                              int camera) const {
  const Object& thing = object(key);
  const BoxObservation& latest = thing.boxes.back();
  const auto seen_from = [&](const Pose& pose) {
    return project_box(thing.ellipsoid, pose, graph_.rig[camera], thing.boxiness());
  };
  auto now = seen_from(odom_from_body);
  if (!now) return std::nullopt;
  if (const auto then = seen_from(graph_.map_from_body(latest)); then && latest.camera == camera) {
    now->translate((latest.box.center() - then->center()) / 2);
  }
  return LabelledBox{thing.label, camera, *now, candidates_.at(key).features};
}

std::vector<std::optional<Candidates::Key>> Candidates::match(const DetectorFrame& frame) const {
  std::set<int> cameras;
  for (const LabelledBox& detection : frame.boxes) cameras.insert(detection.camera);
  std::vector<LabelledBox> expected;
  std::vector<Key> expected_keys;
  for (const auto& [key, candidate] : candidates_) {
    for (const int camera : cameras) {
      auto labelled = expect(key, frame.odom_from_body, camera);
      if (!labelled) continue;
      const bool was_unseen = object(key).boxes.back().keyframe + 2 < graph_.keyframe_count();
      if (was_unseen && camera == 0 && frame.t_ns)
        labelled->carried = candidate.carried.at(*frame.t_ns);
      expected.push_back(std::move(*labelled));
      expected_keys.push_back(key);
    }
  }
  std::vector<std::optional<Key>> keys;
  for (const std::optional<std::size_t>& index : match_boxes(
           frame.boxes, expected, options_, std::bind_front(&Candidates::are_confusable, this))) {
    keys.push_back(index ? std::optional(expected_keys[*index]) : std::nullopt);
  }
  return keys;
}

void Candidates::forget_old_keyframes() {
  if (graph_.keyframe_count() < 2 * kForgottenAtOnce + options_.max_unseen_keyframes) return;
  graph_.keyframes.erase(graph_.keyframes.begin(), graph_.keyframes.begin() + kForgottenAtOnce);
  first_keyframe_ += kForgottenAtOnce;
  for (auto& [key, thing] : graph_.objects) {
    for (BoxObservation& box : thing.boxes) box.keyframe -= kForgottenAtOnce;
    std::erase_if(thing.boxes, [](const BoxObservation& box) { return box.keyframe < 0; });
  }
}

}  // namespace cairn
