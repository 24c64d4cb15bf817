#include "nodes/optimization/epochs.h"

#include "nodes/model/summary/map_extraction.h"
#include "nodes/model/summary/stretches.h"

namespace cairn {

Epochs::Epochs(const OptimizerOptions& options, SitePrior prior, Rig rig)
    : options_(options), rig_(std::move(rig)), current_(options, std::move(prior), rig_) {}

bool Epochs::add_keyframe(KeyframeInput input) {
  for (TrackObservation& seen : input.features) seen.observation.keyframe -= first_keyframe_;
  std::erase_if(input.features,
                [](const TrackObservation& seen) { return seen.observation.keyframe < 0; });
  renumber(input.objects);
  return current_.add_keyframe(input);
}

void Epochs::add_objects(ObjectInput input) {
  renumber(input);
  current_.add_objects(input);
}

bool Epochs::is_full() const {
  // Until the robot knows where it is, there is no frame to summarise in.
  return options_.epoch_keyframes > 0 && current_.graph().localized &&
         current_.graph().keyframe_count() > options_.epoch_keyframes;
}

void Epochs::start_next() {
  FactorGraph graph = current_.graph().without_features();
  SitePrior prior = current_.prior();
  const std::vector<Stretch> stretches = stretches_of(graph, prior.map);
  forget_unplaced(stretches, graph);
  prior.map = as_prior_of_next_epoch(extract_long_term_map(graph, prior.map, {}));
  prior.map_from_start = current_.map_from_odom();
  prior.start_unknown = false;
  merged_into_.insert(current_.merges().begin(), current_.merges().end());
  first_keyframe_ = keyframe_count() - 1;
  const KeyframeInput joint{.odom_from_body = current_.odom_from_latest(),
                            .after_loss = !stretches.back().is_placed};
  current_ = Optimizer(options_, std::move(prior), rig_);
  current_.add_keyframe(joint);
}

int Epochs::keyframe_count() const {
  return first_keyframe_ + current_.graph().keyframe_count();
}

void Epochs::renumber(ObjectInput& input) const {
  for (auto& [id, box] : input.boxes) {
    box.keyframe -= first_keyframe_;
    while (merged_into_.contains(id)) id = merged_into_.at(id);
  }
  std::erase_if(input.boxes, [](const auto& entry) { return entry.second.keyframe < 0; });
  if (!input.relocalization) return;
  input.relocalization->first_keyframe -= first_keyframe_;
  for (Reassignment& moved : input.relocalization->reassignments)
    moved.first_keyframe -= first_keyframe_;
}

}  // namespace cairn
