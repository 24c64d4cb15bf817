#include "nodes/optimization/optimizer_node.h"

#include <fmt/format.h>

#include "nodes/model/graph_messages.h"
#include "nodes/model/map_messages.h"
#include "nodes/optimization/optimizer.h"
#include "schemas/features.pb.h"

namespace cairn {
namespace {

void append_features(std::uint32_t keyframe,
                     const google::protobuf::RepeatedPtrField<msg::CameraFeatures>& cameras,
                     std::vector<TrackObservation>& observations) {
  for (int camera = 0; camera < cameras.size(); ++camera) {
    const msg::CameraFeatures& seen = cameras[camera];
    for (int i = 0; i < seen.track_size(); ++i) {
      observations.push_back({seen.track(i),
                              {.keyframe = static_cast<int>(keyframe),
                               .camera = static_cast<std::uint8_t>(camera),
                               .scale = seen.scale().at(i),
                               .pixel = {seen.u().at(i), seen.v().at(i)}}});
    }
  }
}

KeyframeInput keyframe_input(const msg::AdmittedFeatures& features) {
  const msg::Keyframe& keyframe = features.keyframe();
  KeyframeInput input{from_message(keyframe.odom_from_body()), keyframe.after_loss()};
  for (const auto& released : features.released()) {
    append_features(released.keyframe(), released.features(), input.features);
  }
  append_features(keyframe.id(), keyframe.features(), input.features);
  return input;
}

ObjectInput object_input(const msg::ObjectObservations& objects) {
  ObjectInput input;
  for (const msg::NewObject& object : objects.objects()) {
    input.new_objects[object.id()] = {object.label(),
                                      Ellipsoid::from_values(object.parameters_in_body())};
  }
  for (const msg::BoxObservation& box : objects.boxes()) {
    input.boxes.emplace_back(box.object(), from_message(box));
  }
  return input;
}

class OptimizerNode : public Node {
 public:
  static constexpr Input<msg::AdmittedFeatures> kFeatures{"features", "Keyframes, filtered"};
  static constexpr Input<msg::ObjectObservations> kObjects{"objects", "Associated boxes", true};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "Classes, earlier map and start pose"};
  static constexpr Output<msg::Estimate> kEstimate{"estimate", "After each adjustment"};
  static constexpr Output<msg::KeyframePoses> kPoses{"keyframe_poses", "At the end"};
  static constexpr Output<msg::FactorGraph> kGraph{"graph", "At checkpoints and the end"};

  explicit OptimizerNode(const OptimizerOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    if (const auto prior = tick.read(kPrior)) prior_ = from_message(*prior);
    const auto features = tick.read(kFeatures);
    if (!features) return;
    if (!optimizer_) optimizer_.emplace(options_, prior_, from_message(features->keyframe().rig()));
    if (features->keyframe().id() != optimizer_->graph().keyframes.size()) {
      throw std::runtime_error("keyframes must be numbered 0, 1, 2, ... without gaps");
    }
    KeyframeInput input = keyframe_input(*features);
    if (const auto objects = tick.read(kObjects)) input.objects = object_input(*objects);
    if (optimizer_->add_keyframe(input)) {
      tick.count("outliers_removed", optimizer_->latest_outliers());
      tick.write(kEstimate, estimate());
    }
    checkpoint_if_due(tick);
  }

  void finish(Tick& tick) override {
    if (!optimizer_) {
      tick.write(kPoses, msg::KeyframePoses());
      tick.write(kGraph, msg::FactorGraph());
      return;
    }
    if (const auto objects = tick.read(kObjects)) optimizer_->add_objects(object_input(*objects));
    const std::vector<int> features = optimizer_->refine();
    tick.count("objects_merged", optimizer_->merges());
    tick.count("moving_objects_removed", optimizer_->moving_objects());
    if (const auto lens = optimizer_->lens_correction()) {
      tick.summarize(
          fmt::format("Calibration: corrected the focal length by {:+.2f}% and k1 by {:+.4f}.",
                      100 * lens->focal_share, -lens->radial));
    }
    msg::KeyframePoses poses;
    for (const Keyframe& keyframe : optimizer_->graph().keyframes) {
      *poses.add_map_from_body() = to_message(keyframe.map_from_body);
    }
    tick.write(kPoses, poses);
    tick.write(kGraph, to_message(optimizer_->graph(), features));
  }

 private:
  /// Leaves the features out: odometry factors stand in for them, and the graph stays small.
  void checkpoint_if_due(Tick& tick) {
    if (options_.checkpoint_interval_s <= 0) return;
    if (!checkpoint_t_ns_) checkpoint_t_ns_ = tick.t_ns();
    if (1e-9 * static_cast<double>(tick.t_ns() - *checkpoint_t_ns_) <
        options_.checkpoint_interval_s)
      return;
    checkpoint_t_ns_ = tick.t_ns();
    tick.count("checkpoints", 1);
    tick.write(kGraph, to_message(optimizer_->graph(), {}));
  }

  [[nodiscard]] msg::Estimate estimate() const {
    const FactorGraph& graph = optimizer_->graph();
    msg::Estimate message;
    message.set_keyframe(graph.keyframe_count() - 1);
    *message.mutable_map_from_odom() = to_message(optimizer_->map_from_odom());
    message.set_outliers_removed(optimizer_->latest_outliers());
    for (const auto& [id, object] : graph.objects) *message.add_objects() = to_message(id, object);
    return message;
  }

  OptimizerOptions options_;
  SitePrior prior_;
  std::optional<Optimizer> optimizer_;
  std::optional<std::int64_t> checkpoint_t_ns_;
};

ParameterTable<OptimizerOptions> optimizer_parameters() {
  using O = OptimizerOptions;
  const ParameterRules keyframes{.min = 1, .max = 1e6, .unit = "keyframes"};
  const ParameterRules count{.min = 1, .max = 1e6};
  const ParameterRules pixels{.min = 0.01, .max = 1000, .unit = "px"};
  const ParameterRules share{.min = 0, .max = 1};
  const ParameterRules sigmas{.min = 0, .max = 1000, .unit = "sigmas"};
  ParameterTable<O> table;
  table.add("visual_features", &O::visual_features, "Use reprojection factors")
      .add("shape_priors", &O::shape_priors, "Use the classes' shape priors")
      .add("local_interval", &O::local_interval, "Between local adjustments", keyframes)
      .add("local_window", &O::local_window, "Poses that a local adjustment moves", keyframes)
      .add("local_constant_poses", &O::local_constant_poses, "Held before the window", keyframes)
      .add("local_features", &O::local_features, "Features per keyframe, locally", count)
      .add("min_feature_keyframes", &O::min_feature_keyframes,
           "A feature seen from fewer keyframes of the window is left out", keyframes)
      .add("min_object_boxes", &O::min_object_boxes,
           "An object with fewer boxes in the window is left out", count)
      .add("max_track_keyframes", &O::max_track_keyframes, "Longer tracks are cut", keyframes)
      .add("global_interval", &O::global_interval, "Between global adjustments", keyframes)
      .add("global_span", &O::global_span,
           "Poses that a global adjustment moves, unless the whole is due", keyframes)
      .add("first_pass_objects_pull", &O::first_pass_objects_pull,
           "Let objects that are neither mapped nor revisited move the poses")
      .add("final_features", &O::final_features, "Features per keyframe at the end", count)
      .add("final_span", &O::final_span, "Poses refined together at the end", keyframes)
      .add("final_joint_adjustment", &O::final_joint_adjustment,
           "End with one adjustment of all poses, features and objects (slow)")
      .add("max_lens_error", &O::max_lens_error,
           "Largest error of focal length (as a share) or radial term that is corrected",
           {.min = 0, .max = 0.05})
      .add("checkpoint_interval_s", &O::checkpoint_interval_s,
           "Between graphs for an interim map, on the source's clock; 0 for none",
           {.min = 0, .max = 1e6, .unit = "s"})
      .add("merge_drift_m", &O::merge_drift_m, "Sigma of the drift between duplicates",
           {.min = 0, .max = 100, .unit = "m"})
      .add("pixel_sigma_px", &O::pixel_sigma_px, "Of a feature's position", pixels)
      .add("disparity_sigma_px", &O::disparity_sigma_px, "Of a stereo match", pixels)
      .add("box_sigma_px", &O::box_sigma_px, "Of a box's edge", pixels)
      .add("box_sigma_share", &O::box_sigma_share, "Share of a box's size added to that", share)
      .add("border_inflation", &O::border_inflation, "Multiplies the sigma of a cut edge", count)
      .add("odometry_sigma_share", &O::odometry_sigma_share, "Of the position after 1 m",
           {.min = 1e-6, .max = 10, .unit = "m"})
      .add("odometry_drift_rad_per_m", &O::odometry_drift_rad_per_m, "Of the heading after 1 m",
           {.min = 1e-8, .max = 1, .unit = "rad"})
      .add("reprojection_outlier_sigmas", &O::reprojection_sigmas, "Smaller errors stay", sigmas)
      .add("reprojection_outlier_share", &O::reprojection_share, "The most removed", share)
      .add("box_outlier_sigmas", &O::box_edge_sigmas, "Smaller errors of an edge stay", sigmas)
      .add("box_outlier_share", &O::box_edge_share, "The most edges removed", share);
  return table;
}

}  // namespace

NodeType optimizer_node_type() {
  using N = OptimizerNode;
  return with_options<N>(
      {.name = "optimizer",
       .help = "Estimates poses, features and objects by local and global adjustment.",
       .inputs = {N::kFeatures.spec(), N::kObjects.spec(), N::kPrior.spec()},
       .outputs = {N::kEstimate.spec(), N::kPoses.spec(), N::kGraph.spec()}},
      optimizer_parameters());
}

}  // namespace cairn
