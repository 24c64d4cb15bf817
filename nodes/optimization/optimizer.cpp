#include "nodes/optimization/optimizer.h"

#include <algorithm>

#include "core/estimation/box_times.h"
#include "core/estimation/parallel.h"
#include "core/estimation/standing_test.h"
#include "core/estimation/yaw_search.h"
#include "core/mapping/association/duplicates.h"
#include "core/mapping/summary/map_extraction.h"
#include "nodes/optimization/span_refinement.h"

namespace cairn {

Optimizer::Optimizer(const OptimizerOptions& options, SitePrior prior, Rig rig)
    : options_(options), prior_(std::move(prior)), tracks_(options.max_track_keyframes) {
  graph_.rig = std::move(rig);
  graph_.noise = static_cast<const NoiseModel&>(options);
  take_box_noise({});
  graph_.full_rotation = prior_.full_rotation;
  if (prior_.has_map()) prior_.first_own_id = prior_.map.objects.rbegin()->first + 1;
  if (!options.shape_priors) prior_.classes.clear();
}

bool Optimizer::add_keyframe(const KeyframeInput& input) {
  add_motion(input);
  add_features(input.features);
  add_objects(input.objects);
  adjuster_.adjust_locally_if_due();
  if (levelling_.add(input.up)) adjuster_.adjust_after_jump();
  views_.add(input.views);
  if (decide_on_views()) associate_since_last_place();
  associate();
  adjuster_.adjust_globally_if_due();
  return take_has_news();
}

HintEffect Optimizer::take_hint(PoseHint hint) {
  // Whoever points at a map knows nothing of how the robot leans.
  if (prior_.map.up_at_start && is_upright(hint.map_from_body))
    hint.map_from_body.linear() *= tilt_for(graph_.keyframes.back().map_from_body.linear().row(2));
  const HintEffect effect = cairn::take_hint(belief_, hint);
  if (effect != HintEffect::kNone) associator_.forget_doubts();
  if (effect == HintEffect::kParted) {
    views_.forget_all();
    first_heeded_track_ = next_track_;
    first_heeded_keyframe_ = graph_.keyframe_count();
  }
  return effect;
}

std::vector<int> Optimizer::refine(bool ends_run) {
  if (options_.holds_map) {
    adjuster_.adjust_finally();
    return {};
  }
  const bool needs_features =
      options_.final_joint_adjustment || graph_.keyframe_count() <= options_.max_graph_keyframes;
  remeasure_motions();
  if (!needs_features) graph_.features = std::vector<Feature>();  // Makes room for what follows.
  const bool is_solved = adjuster_.adjust_finally();
  // A live run has given out poses in its frame, which therefore stays.
  if (options_.epoch_keyframes == 0 && levelling_.finish()) adjuster_.adjust_finally();
  if (revise_associations(ends_run)) adjuster_.adjust_finally();
  adjuster_.hold_start_if_exact();
  for (int stretch = 0; stretch < belief_.placement.count() && !is_solved; ++stretch) {
    belief_.placement.set_cause(stretch, UnconfirmedCause::kAdjustmentFailed);
  }
  if (!needs_features) return {};
  return options_.final_joint_adjustment
             ? adjuster_.adjust_jointly()
             : adjuster_.triangulated_features(0, options_.final_features);
}

OptimizerCounts Optimizer::take_counts() {
  counts_.failed_adjustments = adjuster_.take_failures();
  return std::exchange(counts_, {});
}

void Optimizer::note_frame_errors() {
  for (auto& [id, object] : graph_.objects) {
    if (!object.long_term) object.frame_error = belief_.frame_error_of(id);
  }
}

void Optimizer::guess_unconfirmed_poses() {
  GraphChange change = GraphChange::kNone;
  while (views_.assume_likely_join() != GraphChange::kNone) change = GraphChange::kMoved;
  if (change != GraphChange::kNone) decide_on_views();
  if (std::max(change, hindsight_.assume_likely_places()) != GraphChange::kNone)
    adjuster_.adjust_finally();
}

std::vector<RecognizedPlace> Optimizer::places() const {
  std::vector<RecognizedPlace> all = places_.all();
  std::ranges::copy(views_.all(), std::back_inserter(all));
  std::ranges::stable_sort(all, {}, &RecognizedPlace::keyframe);
  return all;
}

LongTermMap Optimizer::summarize_epoch() {
  std::map<ObjectId, Object> unconfirmed = take_out_boxes(belief_.unconfirmed_stretches(), graph_);
  graph_.objects.insert(unconfirmed.begin(), unconfirmed.end());
  LongTermMap map = extract_long_term_map(graph_, prior_.map);
  LongTermMap summary{.deployments = map.deployments,
                      .next_id = map.next_id,
                      .divergence_nats = map.divergence_nats};
  for (const auto& [id, object] : graph_.objects) {
    if (map.objects.contains(id)) summary.objects.emplace(id, map.objects.at(id));
  }
  for (const auto& [id, object] : unconfirmed) {
    map.objects.erase(id);
    map.objects.insert(prior_.map.objects.extract(id));
    graph_.objects.erase(id);
  }
  prior_.map = as_prior_of_next_epoch(std::move(map));
  return summary;
}

/// Returns those that are still in view, without their boxes: they may yet turn out to be mapped.
std::map<ObjectId, Object> Optimizer::take_out_own_objects() {
  constexpr int kInViewKeyframes = 10;
  const auto is_own = [this](ObjectId id) { return !prior_.map.objects.contains(id); };
  std::map<ObjectId, Object> in_view;
  for (const auto& [id, object] : graph_.objects) {
    if (is_own(id) && last_seen(object) >= graph_.keyframe_count() - kInViewKeyframes)
      in_view[id] = prior_.new_object(object.label, object.ellipsoid);
  }
  std::erase_if(graph_.objects, [&](const auto& entry) { return is_own(entry.first); });
  belief_.uncertainty.remove_links(
      [&](const PoseLink& link) { return link.object && is_own(*link.object); });
  return in_view;
}

LongTermMap Optimizer::start_next_epoch() {
  graph_.features = std::vector<Feature>();
  LongTermMap summary;
  std::map<ObjectId, Object> in_view;
  if (options_.holds_map) {
    in_view = take_out_own_objects();
  } else {
    summary = summarize_epoch();
  }
  levelling_.end_epoch();
  belief_.end_epoch(views_.end_epoch());
  for (auto& [id, object] : in_view) belief_.tracks.add_object(id, std::move(object));
  places_.end_epoch();
  associator_.end_epoch();
  trusted_.end_epoch();
  odometry_.end_epoch();
  adjuster_.end_epoch();
  adjuster_.take_has_adjusted();
  graph_.keyframes = {{.map_from_body = graph_.keyframes.back().map_from_body,
                       .t_ns = graph_.keyframes.back().t_ns}};
  graph_.objects.clear();
  graph_.start_is_free = false;
  graph_.start_prior.reset();
  belief_.uncertainty.extend();
  tracks_ = FeatureTracks(options_.max_track_keyframes);
  tracks_.add(graph_, {});
  associated_again_until_ = 0;
  first_heeded_keyframe_ = 0;
  lens_correction_.reset();
  return summary;
}

void Optimizer::add_motion(const KeyframeInput& input) {
  constexpr double kToleratedScaleShare = 0.02;
  odometry_.append(input);
  if (odometry_.rescale(kToleratedScaleShare)) adjuster_.adjust_after_rescaling();
  has_new_placement_ |= input.after_loss;
}

void Optimizer::add_features(const std::vector<TrackObservation>& observations) {
  tracks_.add(graph_, options_.visual_features ? observations : std::vector<TrackObservation>{});
}

bool Optimizer::take_has_news() {
  const bool has_adjusted = adjuster_.take_has_adjusted();
  return std::exchange(has_new_placement_, false) || has_adjusted;
}

/// With the final scale, a corrected lens and more features than there was time for on the way.
void Optimizer::remeasure_motions() {
  odometry_.rescale(0);
  // A sensed depth does not change with the focal length, as a disparity's does.
  if (options_.max_lens_error > 0 && odometry_.source() != OdometrySource::kDepthCamera) {
    lens_correction_ = estimate_lens_correction(graph_, tracks_, options_.max_lens_error);
  }
  if (lens_correction_) apply(*lens_correction_, graph_);
  refine_motions(graph_, tracks_, options_.final_span,
                 {options_.min_feature_keyframes, options_.final_features}, options_);
}

/// Returns whether anything changed.
bool Optimizer::revise_associations(bool ends_run) {
  views_.reconsider();
  const std::size_t revisits = graph_.revisits.size();
  decide_on_views();
  if (ends_run && views_.assume_likely_loop() != GraphChange::kNone) adjuster_.adjust_after_jump();
  belief_.forget_fits();
  refit_new_objects();
  remove_unsound_objects();
  const int splits = split_misfits(belief_);
  counts_.tracks_split += splits;
  const bool has_merged = associate_again({0, graph_.keyframe_count()});
  const bool has_assumed = ends_run && hindsight_.assume_likely_loop() != GraphChange::kNone;
  counts_.has_undecided_loop = ends_run && !has_assumed && hindsight_.has_undecided_loop();
  return splits > 0 || has_merged || has_assumed || graph_.revisits.size() != revisits;
}

/// The front end chose each new object's class and yaw by its first, distant boxes.
void Optimizer::refit_new_objects() {
  std::vector<ObjectId> ids;
  for (auto& [id, object] : graph_.objects) {
    if (object.long_term) continue;
    ClassCounts classes;
    classes.add(object);
    object.label = classes.likeliest(object.label);
    object.shape = prior_.new_object(object.label, {}).shape;
    ids.push_back(id);
  }
  for_each_in_parallel(static_cast<int>(ids.size()), [&](int i) {
    choose_yaw(graph_, ids[i]);
    adjust_in_two_phases(graph_, {.objects = {ids[i]}}, {.outliers = options_});
  });
  belief_.measure_sight();
}

/// The front end judges an object by its first boxes; by now all of them are in.
void Optimizer::remove_unsound_objects() {
  for (const ObjectId id : objects_observed_since(graph_, 0, 1)) {
    const Object& object = graph_.objects.at(id);
    const bool is_oversized =
        !object.long_term && !object.closes_loop && has_outgrown_its_boxes(graph_, object);
    if (!is_oversized && (is_revisited(object) || test_standing(graph_, id).stands)) continue;
    belief_.tracks.remove(id);
    ++(is_oversized ? counts_.oversized_objects : counts_.moving_objects);
  }
}

Pose Optimizer::map_from_odom() const {
  return graph_.keyframes.back().map_from_body * odom_from_latest().inverse();
}

void Optimizer::take_box_noise(const BoxNoise& stated) {
  graph_.noise.independent_boxes = stated.independent_boxes;
  graph_.noise.box_sigma_px =
      options_.box_sigma_px <= 0 ? stated.box_sigma_px : options_.box_sigma_px;
  graph_.noise.box_sigma_share =
      options_.box_sigma_share < 0 ? stated.box_sigma_share : options_.box_sigma_share;
}

void Optimizer::take_box_delay(std::int64_t delay_ns) {
  const std::int64_t change_ns = delay_ns - std::exchange(box_delay_ns_, delay_ns);
  if (change_ns == 0) return;
  for (auto& [id, object] : graph_.objects) move_back_in_time(graph_, change_ns, object);
  belief_.forget_fits();
  adjuster_.adjust_after_jump();
}

void Optimizer::add_objects(const ObjectInput& input) {
  if (input.forbids_jumps) rules_.may_jump = false;
  if (input.box_noise) take_box_noise(*input.box_noise);
  if (input.box_delay_ns) take_box_delay(*input.box_delay_ns);
  const Pose& map_from_body = graph_.keyframes.back().map_from_body;
  for (const auto& [id, object] : input.new_objects) {
    belief_.tracks.add_object(id,
                              prior_.new_object(object.label, map_from_body * object.ellipsoid));
    next_track_ = std::max(next_track_, id + 1);
  }
  for (const auto& [id, box] : input.boxes) {
    if (box.keyframe < first_heeded_keyframe_ || (box.track && *box.track < first_heeded_track_))
      continue;
    if (!box.track) trusted_.note_box(id, box.keyframe);
    belief_.tracks.add_box(id, box);
  }
  if (!input.relocalization) return;
  trusted_.relocalize(*input.relocalization);
  adjuster_.adjust_after_jump();
}

/// Returns whether the poses have jumped.
bool Optimizer::decide_on_views() {
  constexpr int kMaxRounds = 50;
  int round = 0;
  for (; round < kMaxRounds && views_.decide() == GraphChange::kMoved; ++round)
    adjuster_.adjust_after_jump();
  return round > 0;
}

void Optimizer::associate_since_last_place() {
  const int count = graph_.keyframe_count();
  associate_again({std::exchange(associated_again_until_, count), count});
}

void Optimizer::associate() {
  const int stretches = belief_.placement.count();
  const auto cause = belief_.placement.cause(stretches - 1);
  if (associator_.associate_latest() == GraphChange::kMoved) {
    adjuster_.adjust_after_jump();
    if (odometry_.trust_calibration_if_borne_out()) adjuster_.adjust_after_jump();
    views_.reconsider();
    associate_since_last_place();
  }
  has_new_placement_ |=
      stretches != belief_.placement.count() || cause != belief_.placement.cause(stretches - 1);
}

/// Returns whether that changed anything.
bool Optimizer::associate_again(const Stretch& keyframes) {
  constexpr int kMaxRounds = 20;
  int round = 0;
  for (; round < kMaxRounds; ++round) {
    const GraphChange change = hindsight_.associate_again(keyframes);
    if (change == GraphChange::kNone) break;
    if (change == GraphChange::kMoved) adjuster_.adjust_after_jump();
  }
  return round > 0;
}

}  // namespace cairn
