#include "nodes/long_term_map/ltm_extractor_node.h"

#include <fmt/format.h>

#include "nodes/long_term_map/existence.h"
#include "nodes/model/graph_messages.h"
#include "nodes/model/map_messages.h"
#include "nodes/model/summary/map_extraction.h"

namespace cairn {
namespace {

struct LtmExtractorOptions : SharedErrors, ExistenceOptions {
  std::string topology = "independent";
  bool map_unplaced = false;
};

class LtmExtractorNode : public Node {
 public:
  static constexpr Input<msg::FactorGraph> kGraph{"graph", "A solved deployment"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "Classes and the earlier map"};
  static constexpr Input<msg::ObjectObservations> kObjects{
      "objects", "Tells which objects were glimpsed, and so not missed", true};
  static constexpr Output<msg::LongTermMap> kMap{"map", "One for each graph"};

  explicit LtmExtractorNode(const LtmExtractorOptions& options)
      : options_(options), evidence_(options) {}

  void process(Tick& tick) override { extract(tick, false); }

  void finish(Tick& tick) override {
    extract(tick, true);
    if (unplaced_keyframes_ > 0) {
      tick.warn(
          fmt::format("what {} keyframes saw is left out of the map, because it was not found "
                      "there: tracking was lost, or the start is wrong (try --start-pose unknown). "
                      "If the site has changed that much, set extractor.map_unplaced=true",
                      unplaced_keyframes_));
    }
    if (localized_) return;
    tick.warn(
        "the robot never recognised a place of the map: the map is unchanged, and the trajectory "
        "is relative to the start");
  }

 private:
  void extract(Tick& tick, bool ends_run) {
    if (const auto prior = tick.read(kPrior)) prior_ = from_message(*prior);
    if (const auto objects = tick.read(kObjects)) {
      for (const ObjectId id : objects->glimpsed()) evidence_.add_glimpse(id);
    }
    auto message = tick.read(kGraph);
    if (!message) return;
    const bool ends_epoch = message->ends_epoch();
    FactorGraph graph = from_message(*message, prior_);
    message.reset();
    localized_ = graph.localized;
    if (!localized_) {
      tick.write(kMap, to_message(prior_.map));
      return;
    }
    // An epoch goes on where the last one stopped, placed or not.
    if (!last_epoch_ended_placed_ && !graph.keyframes.empty()) graph.keyframes[0].after_loss = true;
    // A checkpoint's graph comes again, longer and refined.
    ExistenceEvidence evidence = evidence_;
    std::vector<Stretch> stretches = stretches_of(graph, prior_.map);
    evidence.add_misses(graph, prior_.map, stretches);
    if (!options_.map_unplaced) {
      if (ends_epoch || ends_run) count_unplaced(stretches, graph);
      forget_unplaced(stretches, graph);
    }
    const MapTopology topology =
        options_.topology == "tree" ? MapTopology::kTree : MapTopology::kIndependent;
    LongTermMap map = extract_long_term_map(graph, prior_.map, options_, topology);
    if (ends_epoch || ends_run) {
      tick.count("divergence_millinats", std::llround(1000 * map.divergence_nats));
      last_epoch_ended_placed_ = stretches.empty() || stretches.back().is_placed;
      evidence_ = evidence;
    }
    // Existence is judged once, on the whole deployment, so the next epoch starts from before that.
    if (ends_epoch) prior_.map = as_prior_of_next_epoch(map);
    evidence.apply(map);
    tick.write(kMap, to_message(map));
  }

  void count_unplaced(const std::vector<Stretch>& stretches, const FactorGraph& graph) {
    for (const Stretch& stretch : stretches) {
      const auto was_seen = [&](const auto& entry) { return stretch.saw(entry.second); };
      if (!stretch.is_placed && std::ranges::any_of(graph.objects, was_seen))
        unplaced_keyframes_ += stretch.end - stretch.first;
    }
  }

  LtmExtractorOptions options_;
  ExistenceEvidence evidence_;
  bool localized_ = true;
  bool last_epoch_ended_placed_ = true;
  SitePrior prior_;
  int unplaced_keyframes_ = 0;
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
           "Also map what was seen from poses that the earlier map does not bear out")
      .add("sure_range_m", &O::sure_range_m, "An object this near should be detected",
           {.min = 0, .max = 1000, .unit = "m"})
      .add("sure_keyframes", &O::sure_keyframes, "For how long it must be in full view",
           {.min = 1, .max = 1e6, .unit = "keyframes"})
      .add("miss_probability", &O::miss_probability, "That such an object is missed all the same",
           {.min = 1e-6, .max = 0.9})
      .add("retire_below", &O::retire_below,
           "Probability of existence at which an object leaves the map; 0 keeps all",
           {.min = 0, .max = 1})
      .add("shared_error_share", &O::shared_error_share,
           "Sigma that all deployments share, per metre from the origin", {.min = 0, .max = 1})
      .add("shape_misfit_share", &O::shape_misfit_share,
           "Sigma that all deployments share, per metre of an object's extent",
           {.min = 0, .max = 1});
  return with_options<N>(
      {.name = "ltm_extractor",
       .help =
           "Summarises a deployment as one Gaussian per object, and retires those that have gone.",
       .inputs = {N::kGraph.spec(), N::kPrior.spec(), N::kObjects.spec()},
       .outputs = {N::kMap.spec()}},
      parameters);
}

}  // namespace cairn
