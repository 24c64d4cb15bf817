#include <fmt/format.h>
#include "nodes/messages/graph_messages.h"
#include "nodes/messages/map_messages.h"
#include "nodes/node_types.h"
#include "nodes/object_frontend/object_frontend.h"
#include "schemas/detections.pb.h"
#include "schemas/features.pb.h"

namespace cairn {
namespace {

/// The filter has checked that both cameras' tracks ascend.
std::vector<KeyframeTrack> tracks_of(const msg::Keyframe& keyframe, const Rig& rig) {
  if (keyframe.features().empty()) return {};
  const msg::CameraFeatures& left = keyframe.features(0);
  const msg::CameraFeatures& right = keyframe.features_size() > 1 && rig.size() > 1
                                         ? keyframe.features(1)
                                         : msg::CameraFeatures::default_instance();
  const double baseline_m =
      (rig[0].body_from_camera.inverse() * rig.back().body_from_camera).translation().x();
  std::vector<KeyframeTrack> tracks;
  for (int i = 0, j = 0; i < left.track_size(); ++i) {
    KeyframeTrack& track =
        tracks.emplace_back(KeyframeTrack{left.track(i), {left.u().at(i), left.v().at(i)}});
    while (j < right.track_size() && right.track(j) < track.track) ++j;
    if (j == right.track_size() || right.track(j) != track.track || baseline_m == 0) continue;
    const double parallax = rig[0].ray(track.pixel).x() - rig[1].ray({right.u().at(j), 0}).x();
    track.inverse_depth = std::max(parallax / baseline_m, 0.0);
  }
  return tracks;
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
  message.mutable_glimpsed()->Add(associations.weakly_detected.begin(),
                                  associations.weakly_detected.end());
  message.set_is_unassociated(true);
  return message;
}

class ObjectFrontendNode : public Node {
 public:
  static constexpr Input<msg::AdmittedFeatures> kFeatures{"features", "Keyframes, filtered"};
  static constexpr Input<msg::Detections> kDetections{"detections", "Of any frames"};
  static constexpr Input<msg::Odometry> kOdometry{"odometry", "Places boxes between keyframes",
                                                  true};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "Classes, earlier map and start pose"};
  static constexpr Input<msg::Estimate> kEstimate{"estimate", "The optimiser's, delayed", true};
  static constexpr Output<msg::ObjectObservations> kObjects{"objects",
                                                            "At each keyframe and the end"};

  explicit ObjectFrontendNode(const ObjectFrontendOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    if (const auto prior = tick.read(kPrior)) {
      prior_ = from_message(*prior);
      map_from_anchor_ = prior_.map.map_from_anchor;
    }
    if (const auto estimate = tick.read(kEstimate); estimate && frontend_) {
      hear(*frontend_, *estimate);
    }
    const auto features = tick.read(kFeatures);
    add_pose(tick, features);
    for (auto& [t_ns, boxes] : boxes_by_time(tick)) frames_.add_boxes(t_ns, std::move(boxes));
    if (features) add_keyframe(features->keyframe(), tick);
  }

  void finish(Tick& tick) override {
    if (!frontend_) return;
    send(frontend_->finish(), tick);
    count_unused(true, tick);
    for (std::string& line : frontend_->report().summary()) tick.summarize(std::move(line));
    for (std::string& line : frontend_->report().warnings()) tick.warn(std::move(line));
    if (const double delay_s = 1e-9 * static_cast<double>(frontend_->box_delay_ns());
        delay_s != 0) {
      tick.warn(
          fmt::format("the boxes fit the images that were taken about {:.0f} ms {} their stamps. "
                      "That was allowed for, "
                      "but objects may still be off; give each box its own image's time or number",
                      1e3 * std::abs(delay_s), delay_s > 0 ? "before" : "after"));
    }
  }

 private:
  void add_pose(Tick& tick, const std::optional<msg::AdmittedFeatures>& features) {
    if (features) {
      frames_.add_pose(tick.t_ns(), from_message(features->keyframe().odom_from_body()));
    } else if (const auto odometry = tick.read(kOdometry)) {
      const bool is_tracked = odometry->state() != msg::Odometry::LOST;
      frames_.add_pose(
          tick.t_ns(),
          is_tracked ? std::optional(odom_from_body_ * from_message(odometry->keyframe_from_body()))
                     : std::nullopt);
    }
  }

  void add_keyframe(const msg::Keyframe& keyframe, Tick& tick) {
    const Rig rig = from_message(keyframe.rig());
    if (!frontend_) {
      frontend_.emplace(options_, prior_, rig);
      prior_.map = {};  // Only the classes are needed from here on.
    }
    odom_from_body_ = from_message(keyframe.odom_from_body());
    std::vector<KeyframeTrack> tracks = tracks_of(keyframe, rig);
    frontend_->carry_boxes(tick.t_ns(), tracks);
    std::vector<DetectorFrame> frames =
        frames_.add_keyframe(rig, odom_from_body_, std::move(tracks), keyframe.after_loss());
    send(frontend_->add_keyframe({.map_from_body = odom_from_body_,
                                  .after_loss = keyframe.after_loss(),
                                  .t_ns = tick.t_ns()},
                                 std::move(frames), frames_.frame_period_ns()),
         tick);
    frames_.set_delay_ns(frontend_->box_delay_ns());
    count_unused(false, tick);
  }

  void count_unused(bool is_end, Tick& tick) {
    for (const auto& [counter, boxes] : frames_.take_unused(is_end)) tick.count(counter, boxes);
  }

  void send(const Associations& associations, Tick& tick) {
    tick.count("objects_admitted", std::ssize(associations.new_objects));
    tick.count("pending_dropped", associations.rejected);
    tick.count("boxes_associated", std::ssize(associations.boxes));
    tick.count("boxes_doubled", associations.doubles);
    msg::ObjectObservations message = observations_message(associations);
    message.set_box_delay_ns(frontend_ ? frontend_->box_delay_ns() : 0);
    message.set_forbids_jumps(!options_.relocalize);
    message.mutable_box_noise()->set_sigma_px(options_.box_sigma_px);
    message.mutable_box_noise()->set_sigma_share(options_.box_sigma_share);
    message.mutable_box_noise()->set_independent_boxes(options_.independent_boxes);
    if (const auto jump = std::exchange(jump_, std::nullopt)) {
      tick.count("relocalizations", 1);
      *message.mutable_relocalization() = *jump;
      *message.mutable_relocalization()->mutable_map_from_body() =
          to_message(map_from_odom_ * odom_from_body_);
    }
    tick.write(kObjects, message);
  }

  std::map<std::int64_t, std::vector<LabelledBox>> boxes_by_time(Tick& tick) {
    std::map<std::int64_t, std::vector<LabelledBox>> boxes;
    const auto detections = tick.read(kDetections);
    if (!detections) return boxes;
    for (const msg::Detection& detection : detections->boxes()) {
      if (!prior_.classes.contains(detection.label())) {
        tick.count("boxes_without_prior", 1);
        if (!std::exchange(warned_of_classes_, true))
          tick.warn("boxes arrive whose class has no prior; check --classes");
      } else {
        boxes[detection.has_t_ns() ? detection.t_ns() : tick.t_ns()].push_back(
            {.label = detection.label(),
             .camera = static_cast<int>(detection.camera()),
             .box = box_of(detection),
             .confidence = detection.confidence()});
      }
    }
    return boxes;
  }

  void hear(ObjectFrontend& frontend, const msg::Estimate& estimate) {
    ObjectFrontend::Fates fates;
    for (const msg::TrackFate& fate : estimate.tracks()) {
      fates[fate.track()] = fate.has_object() ? std::optional(fate.object()) : std::nullopt;
    }
    map_from_odom_ = from_message(estimate.map_from_odom());
    const Pose anchor_from_odom = map_from_anchor_.inverse() * map_from_odom_;
    frontend.stand_up(anchor_from_odom);
    frontend.hear(estimate.unlocalized() ? std::nullopt : std::optional(anchor_from_odom),
                  std::move(fates));
    const msg::RecognizedPlace& place = estimate.latest_place();
    if (place.kind() != msg::RecognizedPlace::START && latest_place_ < place.keyframe()) {
      latest_place_ = place.keyframe();
      jump_.emplace().set_first_keyframe(place.keyframe());
    }
  }

  ObjectFrontendOptions options_;
  SitePrior prior_;
  Pose map_from_anchor_ = Pose::Identity();
  bool warned_of_classes_ = false;
  Pose map_from_odom_ = Pose::Identity();
  Pose odom_from_body_ = Pose::Identity();
  std::optional<std::uint32_t> latest_place_;  ///< Its keyframe.
  std::optional<msg::Relocalization> jump_;    ///< Heard of, and not yet passed on.
  DetectorFrames frames_;
  std::optional<ObjectFrontend> frontend_;
};

ParameterTable<ObjectFrontendOptions> object_frontend_parameters() {
  using O = ObjectFrontendOptions;
  const ParameterRules boxes{.min = 2, .max = 1e4, .unit = "boxes"};
  const ParameterRules share{.min = 0, .max = 1};
  const ParameterRules pixels{.min = 0.01, .max = 1000, .unit = "px"};
  ParameterTable<O> table;
  table
      .add("min_observations", &O::min_observations, "Before a pending object is admitted", boxes)

      .add("max_unseen_keyframes", &O::max_unseen_keyframes,
           "Before a pending object is dropped; only those that the detector looks at count",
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
      .add("min_object_size_m", &O::min_object_size_m,
           "A smaller object is admitted as if it were this long",
           {.min = 0, .max = 100, .unit = "m"})
      .add("max_error_per_box", &O::max_error_per_box,
           "Squared sigmas; a worse fit means a moving or false object", {.min = 0, .max = 1e6})
      .add("estimate_box_delay", &O::estimate_box_delay,
           "Find out whether boxes are stamped late, and correct that")
      .add("relocalize", &O::relocalize,
           "Let the optimiser find the robot away from where it believes it is")
      .add("independent_boxes", &O::independent_boxes,
           "A longer run of boxes counts as only this many, since they share their errors",
           {.min = 1, .max = 1e6, .unit = "boxes"})
      .add("box_sigma_px", &O::box_sigma_px, "Of a box's edge, here and in the optimiser", pixels)
      .add("box_sigma_share", &O::box_sigma_share, "Share of a box's size added to that", share);
  for (const char* name : {"drift_base_m", "drift_share", "drift_max_m", "max_drift_share"}) {
    table.retire(name, "drift now comes from the motions' covariances");
  }
  for (const char* name : {"min_constellation", "min_constellation_share"}) {
    table.retire(name, "the optimiser's false_place_rate and false_loop_rate decide on places");
  }
  return table;
}

}  // namespace

NodeType object_frontend_node_type() {
  using N = ObjectFrontendNode;
  return with_options<N>(
      {.name = "object_frontend",
       .help = "Follows boxes from keyframe to keyframe, and makes an object of each track.",
       .inputs = {N::kFeatures.spec(), N::kDetections.spec(), N::kPrior.spec(), N::kEstimate.spec(),
                  N::kOdometry.spec()},
       .outputs = {N::kObjects.spec()}},
      object_frontend_parameters());
}

}  // namespace cairn
