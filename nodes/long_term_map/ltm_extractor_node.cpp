#include "nodes/long_term_map/ltm_extractor_node.h"

#include "nodes/model/graph_messages.h"
#include "nodes/model/map_messages.h"
#include "nodes/model/summary/map_extraction.h"

namespace cairn {
namespace {

class LtmExtractorNode : public Node {
 public:
  static constexpr Input<msg::FactorGraph> kGraph{"graph", "A solved deployment"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "Classes and the earlier map"};
  static constexpr Output<msg::LongTermMap> kMap{"map", "One for each graph"};

  explicit LtmExtractorNode(const SharedErrors& shared) : shared_(shared) {}

  void process(Tick& tick) override {
    if (const auto prior = tick.read(kPrior)) prior_ = from_message(*prior);
    auto message = tick.read(kGraph);
    if (!message) return;
    const bool ends_epoch = message->ends_epoch();
    FactorGraph graph = from_message(*message, prior_);
    message.reset();
    LongTermMap map = extract_long_term_map(graph, prior_.map, shared_);
    tick.write(kMap, to_message(map));
    if (ends_epoch) prior_.map = as_prior_of_next_epoch(std::move(map));
  }

  void finish(Tick& tick) override { process(tick); }

 private:
  SharedErrors shared_;
  SitePrior prior_;
};

}  // namespace

NodeType ltm_extractor_node_type() {
  using N = LtmExtractorNode;
  ParameterTable<SharedErrors> parameters;
  parameters
      .add("shared_error_share", &SharedErrors::shared_error_share,
           "Sigma that all deployments share, per metre from the origin", {.min = 0, .max = 1})
      .add("shape_misfit_share", &SharedErrors::shape_misfit_share,
           "Sigma that all deployments share, per metre of an object's extent",
           {.min = 0, .max = 1});
  return with_options<N>({.name = "ltm_extractor",
                          .help = "Summarises a deployment as one Gaussian per object.",
                          .inputs = {N::kGraph.spec(), N::kPrior.spec()},
                          .outputs = {N::kMap.spec()}},
                         parameters);
}

}  // namespace cairn
