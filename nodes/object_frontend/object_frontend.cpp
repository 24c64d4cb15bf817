#include "nodes/object_frontend/object_frontend.h"

#include <algorithm>

namespace cairn {
namespace {

/// Where the class gives no size, the boxes must have shown both ends of the width or the height.
bool has_bounded_size(const Object& object) {
  EdgeFlags shown;
  for (const BoxObservation& box : object.boxes) shown |= ~box.cut;
  return !object.shape || !object.shape->is_size_unknown || (shown[0] && shown[2]) ||
         (shown[1] && shown[3]);
}

}  // namespace

ObjectFrontend::ObjectFrontend(const ObjectFrontendOptions& options, const SitePrior& prior,
                               Rig rig)
    : options_(options),
      candidates_(options, prior, std::move(rig)),
      report_(prior.classes),
      next_id_(prior.map.next_id) {
  for (const auto& [id, object] : prior.map.objects) {
    mapped_.push_back({id, object.label, object.estimate});
  }
  if (!prior.start_unknown) map_from_odom_ = prior.map_from_start;
  stand_up(prior.map_from_start);
}

Associations ObjectFrontend::add_keyframe(Keyframe keyframe, std::vector<DetectorFrame> frames,
                                          std::int64_t frame_period_ns) {
  level_from_body_ = keyframe.map_from_body = level_from_odom_ * keyframe.map_from_body;
  for (DetectorFrame& frame : frames)
    frame.odom_from_body = level_from_odom_ * frame.odom_from_body;
  frame_period_ns_ = options_.estimate_box_delay ? frame_period_ns : 0;
  Associations associations;
  if (keyframe.after_loss) close_candidates(true, associations);
  const std::vector<Key> followed = candidates_.add_keyframe(keyframe, std::move(frames));
  associations.doubles = candidates_.take_doubles();
  // Boxes that are sent must all have the delay that is sent with them.
  if (associations.boxes.empty()) correct_delay();
  for (const Key key : followed) {
    if (candidates_.estimate_if_due(key))
      try_to_admit(key, options_.centre_sigma_share, associations);
    send_boxes(key, associations);
  }
  close_candidates(false, associations);
  return associations;
}

void ObjectFrontend::hear(const std::optional<Pose>& map_from_odom, Fates fates) {
  map_from_odom_ = map_from_odom;
  fates_ = std::move(fates);
}

void ObjectFrontend::stand_up(const Pose& map_from_odom) {
  constexpr double kToleratedRad = 0.035;
  const Pose turn(tilt_for(level_from_odom_.linear() * map_from_odom.linear().row(2).transpose()));
  if (rotation_angle(turn) < kToleratedRad) return;
  level_from_odom_ = normalized(turn * level_from_odom_);
  level_from_body_ = turn * level_from_body_;
  candidates_.turn(turn);
}

Associations ObjectFrontend::finish() {
  for (const auto& [key, candidate] : candidates_.all()) {
    delay_.add_run(candidates_.graph(), candidates_.object(key), frame_period_ns_);
  }
  correct_delay();
  frame_period_ns_ = 0;
  Associations associations;
  close_candidates(true, associations);
  return associations;
}

void ObjectFrontend::correct_delay() {
  constexpr int kMaxChanges = 3;
  for (int i = 0; i < kMaxChanges; ++i) {
    const std::optional<std::int64_t> change_ns = delay_.take_change_ns();
    if (!change_ns) return;
    candidates_.move_back_in_time(*change_ns);
  }
}

Verdict ObjectFrontend::judge(Key key, double max_sigma_share) {
  if (!has_enough_boxes(key)) return Verdict::kTooFewBoxes;
  if (!has_bounded_size(candidates_.object(key))) return Verdict::kNeverWhole;
  if (centre_sigma_share(key) > max_sigma_share) return Verdict::kTooLittleParallax;
  const double error_per_box = candidates_.estimate_thoroughly(key);
  const StandingTest test = candidates_.test_standing(key);
  // Where stereo bears the object out, a misfit is the prior's fault.
  if ((test.is_shown_by_stereo ? test.error_per_box : error_per_box) > options_.max_error_per_box)
    return Verdict::kBadFit;
  return test.stands ? Verdict::kAdmitted : Verdict::kMoves;
}

Verdict ObjectFrontend::try_to_admit(Key key, double max_sigma_share, Associations& associations) {
  Candidate& candidate = candidates_.all().at(key);
  if (candidate.track) return Verdict::kAdmitted;
  const Verdict verdict = judge(key, max_sigma_share);
  if (verdict != Verdict::kAdmitted) return verdict;
  const Object& object = candidates_.object(key);
  candidate.track = next_id_;
  associations.new_objects[next_id_++] = {object.label,
                                          level_from_body_.inverse() * object.ellipsoid};
  return verdict;
}

void ObjectFrontend::send_boxes(Key key, Associations& associations) {
  const std::optional<ObjectId> track = candidates_.all().at(key).track;
  if (!track) return;
  const auto fate = fates_.find(*track);
  const std::optional<ObjectId> object = fate == fates_.end() ? track : fate->second;
  for (BoxObservation& box : candidates_.take_boxes(key)) {
    box.track = track;
    if (object) associations.boxes.emplace_back(*object, box);
  }
}

/// A pending object that will get no more boxes has a last chance, with a looser estimate.
void ObjectFrontend::close_candidates(bool all, Associations& associations) {
  std::vector<Key> ended;
  for (const auto& [key, candidate] : candidates_.all()) {
    if (!all && !candidates_.is_out_of_view(key)) continue;
    ended.push_back(key);
    delay_.add_run(candidates_.graph(), candidates_.object(key), frame_period_ns_);
    const Verdict verdict = try_to_admit(key, options_.max_centre_sigma_share, associations);
    report_.add(candidates_.object(key).label, verdict, candidate.detections);
    if (verdict != Verdict::kTooFewBoxes && verdict != Verdict::kTooLittleParallax)
      note_height(key);
    send_boxes(key, associations);
    if (candidate.track) continue;
    ++associations.rejected;
    note_weak_detections(key, associations);
  }
  for (const Key key : ended) candidates_.remove(key);
}

void ObjectFrontend::note_height(Key key) {
  const StandingTest test = candidates_.test_standing(key);
  if (test.error_per_box <= options_.max_error_per_box)
    report_.add_height(candidates_.object(key).label, test.fit.extents().z());
}

void ObjectFrontend::note_weak_detections(Key key, Associations& associations) const {
  const Object& seen = candidates_.object(key);
  if (!map_from_odom_ || !has_enough_boxes(key)) return;
  // What lies much further from the candidate than the camera did cannot fill the same boxes.
  const Pose level_from_map = level_from_odom_ * map_from_odom_->inverse();
  const Eigen::Vector3d centre = level_from_map.inverse() * seen.ellipsoid.centre();
  const double reach_m = 2 * candidates_.first_range_m(key);
  for (const MappedObject& mapped : mapped_) {
    if ((mapped.ellipsoid.centre() - centre).norm() < reach_m &&
        candidates_.all().at(key).classes.boxes.contains(mapped.label) &&
        candidates_.shows(key, level_from_map * mapped.ellipsoid)) {
      associations.weakly_detected.push_back(mapped.id);
    }
  }
}

/// A slow detector gives few boxes, but they lie far apart and so say more. If they stand for twice
/// the keyframes that are asked for, one box fewer will do; or two boxes, with surface points.
bool ObjectFrontend::has_enough_boxes(Key key) const {
  constexpr std::size_t kMinPoints = 4;
  const int count = candidates_.all().at(key).boxes;
  if (count >= options_.min_observations) return true;
  if (count < 2 || count * candidates_.detector_stride() < 2 * options_.min_observations)
    return false;
  std::size_t points = 0;
  for (const BoxObservation& box : candidates_.object(key).boxes) points += box.points.size();
  return points >= kMinPoints || count + 1 == options_.min_observations;
}

double ObjectFrontend::centre_sigma_share(Key key) const {
  const Object& object = candidates_.object(key);
  const Eigen::Vector3d extents_m = object.shape && !object.shape->is_size_unknown
                                        ? object.shape->extents_m
                                        : object.ellipsoid.extents();
  return std::sqrt(candidates_.all().at(key).estimate.centre_covariance.trace()) /
         std::max(extents_m.head<2>().maxCoeff(), options_.min_object_size_m);
}

}  // namespace cairn
