#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/graph_messages.h"
#include "nodes/node_types.h"
#include "nodes/orb_tracking/places/view_finder.h"
#include "nodes/orb_tracking/tracker_node.h"

namespace cairn {
namespace {

std::vector<RangedPixel> ranged_pixels(const msg::Keyframe& keyframe, const StereoCamera& camera) {
  const msg::CameraFeatures& left = keyframe.features(0);
  const msg::CameraFeatures& right = keyframe.features(1);
  std::vector<RangedPixel> pixels;
  for (int i = 0, j = 0; i < left.track_size(); ++i) {
    while (j < right.track_size() && right.track(j) < left.track(i)) ++j;
    if (j == right.track_size() || right.track(j) != left.track(i)) continue;
    const double disparity_px = left.u().at(i) - right.u().at(j);
    if (disparity_px > 0)
      pixels.push_back(
          {left.track(i), {left.u().at(i), left.v().at(i)}, camera.inverse_depth(disparity_px)});
  }
  return pixels;
}

class FeaturePlacesNode : public Node {
 public:
  static constexpr Input<msg::Frame> kFrames{"frames", "rectified images", true};
  static constexpr Input<msg::Keyframe> kKeyframes{"keyframes", "with tracks of two cameras", true};
  static constexpr Output<msg::FeaturePlaces> kPlaces{"places",
                                                      "the earlier views that one looks like"};

  explicit FeaturePlacesNode(const ViewFinderOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    const auto keyframe = options_.max_views > 0 ? tick.read(kKeyframes) : std::nullopt;
    if (!keyframe || keyframe->features_size() < 2 || keyframe->rig().cameras_size() < 2) return;
    const Rig rig = from_message(keyframe->rig());
    const StereoCamera camera{
        rig[0], (rig[0].body_from_camera.inverse() * rig[1].body_from_camera).translation().x()};
    if (!finder_) finder_.emplace(options_, camera);
    const RangedKeyframe ranged{keyframe->id(),
                                from_message(keyframe->odom_from_body()) * rig[0].body_from_camera,
                                ranged_pixels(*keyframe, camera)};
    const std::optional<FrameView> frame =
        finder_->wants(ranged) ? read_in_place(tick, kFrames) : std::nullopt;
    if (!frame) return;
    const FoundViews found =
        finder_->add(ranged, grey_view_of(*frame, 0, rig[0]), mask_of(*frame, rig[0]));
    tick.count("views_remembered", found.is_remembered ? 1 : 0);
    tick.count("views_forgotten", found.forgotten ? 1 : 0);
    tick.count("views_checked", found.checks);
    tick.count("views_matched", std::ssize(found.matches));
    tick.write(kPlaces, places_message(keyframe->id(), rig[0].body_from_camera, found));
  }

 private:
  static msg::FeaturePlaces places_message(std::uint32_t keyframe, const Pose& body_from_camera,
                                           const FoundViews& found) {
    msg::FeaturePlaces message;
    message.set_is_remembered(found.is_remembered);
    if (found.forgotten) message.add_forgotten(*found.forgotten);
    for (const auto& [earlier, view] : found.matches) {
      msg::FeaturePlaces::Match& match = *message.add_matches();
      *match.mutable_revisit() = to_message(
          Revisit{static_cast<int>(keyframe), static_cast<int>(earlier),
                  body_from_camera * view.camera_from_view.inverse() * body_from_camera.inverse(),
                  transformed(body_from_camera, view.covariance)});
      match.set_points(view.points);
      match.set_sight_m(view.sight_m);
      match.set_log_likelihood_ratio(view.log_likelihood_ratio);
    }
    return message;
  }

  ViewFinderOptions options_;
  std::optional<ViewFinder> finder_;
};

}  // namespace

NodeType feature_places_node_type() {
  using N = FeaturePlacesNode;
  return with_options<N>(
      {.name = "feature_places",
       .help =
           "Remembers keyframes by their ORB features, and finds those that a new one looks like.",
       .inputs = {N::kFrames.spec(), N::kKeyframes.spec()},
       .outputs = {N::kPlaces.spec()}},
      ParameterTable<ViewFinderOptions>().add(
          "max_views", &ViewFinderOptions::max_views,
          "how many are remembered, at 22 kB each; 0 turns the node off",
          {.min = 0, .max = 100000}));
}

}  // namespace cairn
