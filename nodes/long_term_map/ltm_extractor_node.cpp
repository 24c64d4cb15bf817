#include <fmt/format.h>

#include "core/mapping/editing/exclusion.h"
#include "core/mapping/editing/pinning.h"
#include "core/mapping/existence/existence.h"
#include "core/mapping/summary/map_extraction.h"
#include "io/text/class_priors_file.h"
#include "io/text/text_file.h"
#include "nodes/long_term_map/unconfirmed_warnings.h"
#include "nodes/messages/graph_messages.h"
#include "nodes/messages/map_messages.h"
#include "nodes/node_types.h"

namespace cairn {
namespace {

struct LtmExtractorOptions : ExistenceOptions {
  std::string topology = "independent";
  bool map_unplaced = false;
  double shape_misfit_share = kUsualShapeMisfitShare;
};

/// An epoch, or a checkpoint of one, as the optimiser has solved it.
struct Solved {
  FactorGraph graph;
  bool ends_epoch = false;
  bool is_unlocalized = false;
  std::vector<Stretch> unconfirmed{};
  std::vector<Stretch> confirmed{};
  std::optional<LongTermMap> summary{};
};

std::vector<Stretch> unconfirmed_stretches(const msg::FactorGraph& graph) {
  std::vector<Stretch> stretches;
  for (const msg::UnconfirmedStretch& stretch : graph.unconfirmed()) {
    stretches.push_back({static_cast<int>(stretch.first_keyframe() - graph.first_keyframe()),
                         static_cast<int>(stretch.end_keyframe() - graph.first_keyframe())});
  }
  return stretches;
}

/// An optimiser of release 0.1 does not say what is unconfirmed. After a loss, it is what has not
/// found at least two mapped objects again.
void infer_unconfirmed(const FactorGraph& graph, msg::FactorGraph& message) {
  for (int first = 1; first < graph.keyframe_count(); ++first) {
    if (!graph.keyframes[first].after_loss) continue;
    Stretch stretch{first, first + 1};
    while (stretch.end < graph.keyframe_count() && !graph.keyframes[stretch.end].after_loss)
      ++stretch.end;
    const auto was_found = [&](const auto& entry) {
      return entry.second.long_term && stretch.saw(entry.second);
    };
    if (std::ranges::count_if(graph.objects, was_found) >= 2) continue;
    msg::UnconfirmedStretch& added = *message.add_unconfirmed();
    added.set_cause(msg::UnconfirmedStretch::TRACKING_LOST);
    added.set_first_keyframe(stretch.first);
    added.set_end_keyframe(stretch.end);
    added.set_first_frame(stretch.first);
    added.set_last_frame(stretch.end - 1);
  }
}

/// A link holds only between the Gaussians that it was fitted with, so it goes if either end has
/// gained boxes.
void overlay(LongTermMap newer, LongTermMap& map) {
  const auto has_gained = [&](ObjectId id) {
    return newer.objects.contains(id) &&
           newer.objects.at(id).observations != map.objects.at(id).observations;
  };
  for (auto& [id, object] : map.objects) {
    if (object.link && (has_gained(id) || has_gained(object.link->parent))) object.link.reset();
  }
  for (auto& [id, object] : newer.objects) {
    object.link = map.objects[id].link;
    map.objects[id] = std::move(object);
  }
  map.next_id = std::max(map.next_id, newer.next_id);
}

class LtmExtractorNode : public Node {
 public:
  static constexpr Input<msg::FactorGraph> kGraph{"graph", "A solved deployment"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "Classes and the earlier map"};
  static constexpr Input<msg::ObjectObservations> kObjects{
      "objects", "Tells which objects were weakly detected, and so not missed", true};
  static constexpr Output<msg::LongTermMap> kMap{"map", "One for each graph"};

  explicit LtmExtractorNode(const LtmExtractorOptions& options)
      : options_(options), evidence_(options) {}

  void process(Tick& tick) override { extract(tick, false); }

  void finish(Tick& tick) override {
    extract(tick, true);
    warnings_.warn(tick);
    if (!agreement_.empty()) tick.summarize(agreement_);
    if (!left_out_.empty())
      tick.summarize(fmt::format("Objects left out of the map: {}.", left_out_));
    warn_of_missed_pins(tick);
  }

 private:
  void extract(Tick& tick, bool ends_run) {
    read_side_inputs(tick);
    auto message = tick.read(kGraph);
    if (!message) return;
    // A checkpoint's graph comes again, longer and refined.
    const bool is_final = message->ends_epoch() || ends_run;
    Solved solved = unpack(std::move(*message), is_final);
    tick.write(kMap,
               to_message(may_change_map(solved) ? next_map(solved, is_final, tick) : site_map_));
  }

  LongTermMap next_map(Solved& solved, bool is_final, Tick& tick) {
    if (!options_.map_unplaced) take_out_boxes(solved.unconfirmed, solved.graph);
    ExistenceEvidence evidence = evidence_;
    evidence.add_misses(solved.graph, prior_.map, solved.confirmed);
    LongTermMap map =
        solved.summary ? map_with(std::move(*solved.summary), solved.graph) : map_of(solved.graph);
    if (is_final) keep(map, evidence, tick);
    // Existence is judged once, on the whole deployment, so the next epoch starts from before that.
    if (solved.ends_epoch) prior_.map = as_prior_of_next_epoch(map);
    evidence.apply(map);
    add_class_priors(prior_.classes, map.classes);
    add_shape_misfit(map, site_map_.next_id, options_.shape_misfit_share);
    obey_edits(map);
    map.record("a deployment", start_t_ns_ / 1'000'000'000);
    return map;
  }

  /// Within the deployment, the objects that this leaves out have served like any others.
  void obey_edits(LongTermMap& map) {
    hold_pins(map);
    std::vector<std::string> left_out;
    for (const auto& [name, count] : clear_regions(map))
      left_out.push_back(fmt::format("{} in the region {}", count, excerpt(name)));
    if (const int count = drop_removed(site_map_.next_id, map); count > 0)
      left_out.push_back(fmt::format("{} that had been removed", count));
    left_out_ = fmt::format("{}", fmt::join(left_out, ", "));
  }

  void warn_of_missed_pins(Tick& tick) const {
    for (const ObjectId id : evidence_.missed_in_view()) {
      const auto object = site_map_.objects.find(id);
      if (object == site_map_.objects.end() || !object->second.edits.pin ||
          found_pins_.contains(id))
        continue;
      tick.warn(fmt::format(
          "the pinned object {} should have been seen and was not; check its pin, or remove it",
          id));
    }
  }

  void read_side_inputs(Tick& tick) {
    if (const auto prior = tick.read(kPrior)) {
      prior_ = from_message(*prior);
      site_map_ = prior_.map;
      start_t_ns_ = tick.t_ns();
    }
    if (const auto objects = tick.read(kObjects)) {
      for (const ObjectId id : objects->glimpsed()) evidence_.add_weak_detection(id);
    }
  }

  Solved unpack(msg::FactorGraph message, bool is_final) {
    if (message.has_earlier_epochs()) overlay(from_message(message.earlier_epochs()), prior_.map);
    if (site_map_.objects.empty()) prior_.map.up_at_start = read_direction(message.up_at_start());
    Solved solved{from_message(message, prior_), message.ends_epoch(), message.unlocalized()};
    if (message.odometry_noise_factor() == 0) infer_unconfirmed(solved.graph, message);
    if (is_final)
      warnings_.add(message, solved.graph, !site_map_.objects.empty(), options_.map_unplaced);
    solved.unconfirmed = unconfirmed_stretches(message);
    solved.confirmed = stretches_between(solved.unconfirmed, solved.graph.keyframe_count());
    // The optimiser's summary has no links.
    if (message.has_summary() && options_.topology != "tree")
      solved.summary = from_message(message.summary());
    return solved;
  }

  [[nodiscard]] bool may_change_map(const Solved& solved) const {
    return !solved.is_unlocalized && (has_changed_ || solved.unconfirmed.empty() ||
                                      !solved.confirmed.empty() || options_.map_unplaced);
  }

  void keep(const LongTermMap& map, const ExistenceEvidence& evidence, Tick& tick) {
    tick.count("divergence_millinats", std::llround(1000 * map.divergence_nats));
    evidence_ = evidence;
    has_changed_ = true;
    agreement_ = describe_agreement(map);
    for (const auto& [id, object] : map.objects) {
      if (object.edits.pin && object.last_deployment == map.deployments) found_pins_.insert(id);
    }
  }

  LongTermMap map_of(FactorGraph& graph) const {
    return extract_long_term_map(
        graph, prior_.map,
        options_.topology == "tree" ? MapTopology::kTree : MapTopology::kIndependent);
  }

  /// The optimiser summarises an epoch itself, as the prior of the next.
  [[nodiscard]] LongTermMap map_with(LongTermMap summary, const FactorGraph& graph) const {
    std::erase_if(summary.objects,
                  [&](const auto& entry) { return !graph.objects.contains(entry.first); });
    LongTermMap map = prior_.map;
    ++map.deployments;
    map.divergence_nats = 0;
    overlay(std::move(summary), map);
    return map;
  }

  [[nodiscard]] std::string describe_agreement(const LongTermMap& map) const {
    std::vector<double> shifts_m;
    int missed = 0;
    for (const auto& [id, before] : site_map_.objects) {
      const MapObject& now = map.objects.at(id);
      if (now.last_deployment == map.deployments) {
        shifts_m.push_back((now.estimate.centre() - before.estimate.centre()).norm());
      } else if (evidence_.missed_in_view().contains(id)) {
        ++missed;
      }
    }
    if (shifts_m.empty()) return {};
    std::ranges::sort(shifts_m);
    return fmt::format(
        "Agreement with the map: {} objects were found again and {} in plain view were not. Those "
        "found moved by a median of {:.2f} m, and at most {:.2f} m.",
        shifts_m.size(), missed, shifts_m[shifts_m.size() / 2], shifts_m.back());
  }

  LtmExtractorOptions options_;
  ExistenceEvidence evidence_;
  LongTermMap site_map_;  ///< As the deployment found it.
  SitePrior prior_;       ///< With what its finished epochs have added.
  bool has_changed_ = false;
  UnconfirmedWarnings warnings_;
  std::string agreement_;
  std::string left_out_;
  std::set<ObjectId> found_pins_;
  std::int64_t start_t_ns_ = 0;
};

}  // namespace

NodeType ltm_extractor_node_type() {
  using N = LtmExtractorNode;
  using O = LtmExtractorOptions;
  ParameterTable<O> parameters;
  parameters
      .add("topology", &O::topology, "Whether the map links the objects' centres in a tree",
           {.choices = {"independent", "tree"}})
      .add("map_unplaced", &O::map_unplaced,
           "Also map what was seen from stretches that are not confirmed")
      .add("sure_range_m", &O::sure_range_m, "An object this near should be detected",
           {.min = 0, .max = 1000, .unit = "m"})
      .add("sure_keyframes", &O::sure_keyframes, "For how long it must be in full view",
           {.min = 1, .max = 1e6, .unit = "keyframes"})
      .add("miss_probability", &O::miss_probability, "That such an object is missed all the same",
           {.min = 1e-6, .max = 0.9})
      .add("retire_below", &O::retire_below,
           "Probability of existence at which an object leaves the map; 0 keeps all",
           {.min = 0, .max = 1})
      .add("shape_misfit_share", &O::shape_misfit_share,
           "Sigma that all deployments share, per metre of an object's extent",
           {.min = 0, .max = 1})
      .retire("shared_error_share", "the optimiser's odometry_scale_sigma has taken its place");
  return with_options<N>(
      {.name = "ltm_extractor",
       .help =
           "Summarises a deployment as one Gaussian per object, and retires those that have gone.",
       .inputs = {N::kGraph.spec(), N::kPrior.spec(), N::kObjects.spec()},
       .outputs = {N::kMap.spec()}},
      parameters);
}

}  // namespace cairn
