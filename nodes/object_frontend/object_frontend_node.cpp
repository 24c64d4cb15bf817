#include "nodes/object_frontend/object_frontend_node.h"

#include <fmt/format.h>

#include "nodes/model/graph_messages.h"
#include "nodes/model/map_messages.h"
#include "nodes/object_frontend/object_frontend.h"
#include "schemas/detections.pb.h"
#include "schemas/features.pb.h"

namespace cairn {
namespace {

Sighting sighting_of(const msg::Detection& detection, const msg::Keyframe& keyframe) {
  Sighting sighting{detection.label(), static_cast<int>(detection.camera()),
                    Box(Eigen::Vector2d(detection.x_min(), detection.y_min()),
                        Eigen::Vector2d(detection.x_max(), detection.y_max()))};
  if (sighting.camera >= keyframe.features_size()) return sighting;
  const msg::CameraFeatures& features = keyframe.features(sighting.camera);
  for (int i = 0; i < features.track_size(); ++i) {
    if (sighting.box.contains(Eigen::Vector2d(features.u().at(i), features.v().at(i)))) {
      sighting.features.push_back(features.track(i));
    }
  }
  return sighting;
}

msg::ObjectObservations observations_message(const Associations& associations) {
  msg::ObjectObservations message;
  for (const auto& [id, object] : associations.new_objects) {
    msg::NewObject& added = *message.add_objects();
    added.set_id(id);
    added.set_label(object.label);
    const Ellipsoid::Parameters& parameters = object.ellipsoid.parameters;
    added.mutable_parameters_in_body()->Add(parameters.begin(), parameters.end());
  }
  for (const auto& [id, box] : associations.boxes) *message.add_boxes() = to_message(id, box);
  message.mutable_glimpsed()->Add(associations.glimpsed.begin(), associations.glimpsed.end());
  if (associations.relocalization) {
    *message.mutable_relocalization() = to_message(*associations.relocalization);
  }
  return message;
}

class ObjectFrontendNode : public Node {
 public:
  static constexpr Input<msg::AdmittedFeatures> kFeatures{"features", "Keyframes, filtered"};
  static constexpr Input<msg::Detections> kDetections{"detections", "Used at keyframes"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "Classes, earlier map and start pose"};
  static constexpr Input<msg::Estimate> kEstimate{"estimate", "The optimiser's, delayed", true};
  static constexpr Output<msg::ObjectObservations> kObjects{"objects",
                                                            "At each keyframe and the end"};

  explicit ObjectFrontendNode(const ObjectFrontendOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    if (const auto prior = tick.read(kPrior)) prior_ = from_message(*prior);
    if (const auto estimate = tick.read(kEstimate); estimate && frontend_) {
      correct(*frontend_, *estimate);
    }
    const auto features = tick.read(kFeatures);
    if (!features) return;
    const msg::Keyframe& keyframe = features->keyframe();
    if (!frontend_) {
      frontend_.emplace(options_, prior_, from_message(keyframe.rig()));
      prior_.map = {};  // Only the classes are needed from here on.
    }

    send(frontend_->add_keyframe(from_message(keyframe.odom_from_body()), sightings(tick, keyframe),
                                 keyframe.after_loss()),
         tick);
  }

  void finish(Tick& tick) override {
    if (frontend_) send(frontend_->finish(), tick);
  }

 private:
  static void send(const Associations& associations, Tick& tick) {
    tick.count("objects_admitted", std::ssize(associations.new_objects));
    tick.count("pending_dropped", associations.rejected);
    tick.count("boxes_associated", std::ssize(associations.boxes));
    if (associations.relocalization) {
      const Eigen::Vector3d at = associations.relocalization->map_from_body.translation();
      tick.count("relocalizations", 1);
      tick.summarize(
          fmt::format("Recognised the place at frame {}: {:.2f} {:.2f} {:.2f} in the map.",
                      tick.sequence(), at.x(), at.y(), at.z()));
    }
    tick.write(kObjects, observations_message(associations));
  }

  std::vector<Sighting> sightings(Tick& tick, const msg::Keyframe& keyframe) {
    std::vector<Sighting> sightings;
    const auto detections = tick.read(kDetections);
    if (!detections) return sightings;
    for (const msg::Detection& detection : detections->boxes()) {
      if (!prior_.classes.contains(detection.label())) {
        tick.count("boxes_without_prior", 1);
        if (!std::exchange(warned_of_classes_, true))
          tick.warn("boxes arrive whose class has no prior; check --classes");
      } else if (detection.camera() < static_cast<std::uint32_t>(keyframe.rig().cameras_size())) {
        sightings.push_back(sighting_of(detection, keyframe));
      } else {
        tick.count("boxes_of_unknown_cameras", 1);
      }
    }
    return sightings;
  }

  static void correct(ObjectFrontend& frontend, const msg::Estimate& estimate) {
    std::map<ObjectId, Ellipsoid> objects;
    for (const msg::ObjectEstimate& object : estimate.objects()) {
      objects[object.id()] = Ellipsoid::from_values(object.parameters());
    }
    frontend.correct(static_cast<int>(estimate.keyframe()), from_message(estimate.map_from_odom()),
                     objects);
  }

  ObjectFrontendOptions options_;
  SitePrior prior_;
  bool warned_of_classes_ = false;
  std::optional<ObjectFrontend> frontend_;
};

ParameterTable<ObjectFrontendOptions> object_frontend_parameters() {
  using O = ObjectFrontendOptions;
  const ParameterRules boxes{.min = 2, .max = 1e4, .unit = "boxes"};
  const ParameterRules share{.min = 0, .max = 1};
  const ParameterRules metres{.min = 0, .max = 100, .unit = "m"};
  const ParameterRules pixels{.min = 0.01, .max = 1000, .unit = "px"};
  ParameterTable<O> table;
  table
      .add("min_observations", &O::min_observations, "Before a pending object is admitted", boxes)

      .add("max_unseen_keyframes", &O::max_unseen_keyframes, "Before a pending object is dropped",
           {.min = 1, .max = 1e4, .unit = "keyframes"})
      .add("min_shared_features", &O::min_shared_features, "For two boxes to match by appearance",
           {.min = 1, .max = 1e4})
      .add("min_overlap", &O::min_overlap, "Overlap plus share of shared features, to match", share)
      .add("border_margin_px", &O::border_margin_px, "An edge this near the border is cut", pixels)
      .add("centre_sigma_share", &O::centre_sigma_share,
           "Centre sigma, as a share of the object's length, at which it is admitted",
           {.min = 0, .max = 100})
      .add("max_centre_sigma_share", &O::max_centre_sigma_share,
           "The same for an object that has gone out of view", {.min = 0, .max = 100})
      .add("max_error_per_box", &O::max_error_per_box,
           "Squared sigmas; a worse fit means a moving or false object", {.min = 0, .max = 1e6})
      .add("drift_base_m", &O::drift_base_m, "Sigma of the pose against known objects", metres)
      .add("drift_share", &O::drift_share, "Its growth per metre without an old object", share)
      .add("drift_max_m", &O::drift_max_m, "Its limit", metres)
      .add("relocalize", &O::relocalize, "Recognise places by their constellation of objects")
      .add("min_constellation", &O::min_matches, "Objects that must fit to recognise a place",
           {.min = 3, .max = 12})
      .add("min_constellation_share", &O::min_matched_share,
           "The same, as a share of the latest objects", share)
      .add("max_drift_share", &O::max_drift_share,
           "The most that a loop may close, per metre driven", share)
      .add("box_sigma_px", &O::box_sigma_px, "Of a box's edge", pixels)
      .add("box_sigma_share", &O::box_sigma_share, "Share of a box's size added to that", share);
  return table;
}

}  // namespace

NodeType object_frontend_node_type() {
  using N = ObjectFrontendNode;
  return with_options<N>({.name = "object_frontend",
                          .help = "Initialises objects and associates boxes with them.",
                          .inputs = {N::kFeatures.spec(), N::kDetections.spec(), N::kPrior.spec(),
                                     N::kEstimate.spec()},
                          .outputs = {N::kObjects.spec()}},
                         object_frontend_parameters());
}

}  // namespace cairn
