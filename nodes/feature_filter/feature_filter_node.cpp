#include <algorithm>
#include <map>

#include "nodes/feature_filter/feature_filter.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "schemas/features.pb.h"

namespace cairn {
namespace {

using FeaturesPerCamera = google::protobuf::RepeatedPtrField<msg::CameraFeatures>;

void check_features(const msg::Keyframe& keyframe) {
  const auto well_formed = [](const msg::CameraFeatures& camera) {
    const int count = camera.track_size();
    return camera.u_size() == count && camera.v_size() == count && camera.scale_size() == count &&
           std::ranges::is_sorted(camera.track());
  };
  if (keyframe.features_size() > std::min(2, keyframe.rig().cameras_size()) ||
      !std::ranges::all_of(keyframe.features(), well_formed)) {
    throw std::runtime_error("keyframe " + std::to_string(keyframe.id()) +
                             ": features must be arrays of equal length in ascending order of "
                             "track, for one or two cameras of the rig");
  }
}

MeasuredPixel pixel_at(const msg::CameraFeatures& camera, int index) {
  return {.u = camera.u(index), .v = camera.v(index), .scale = camera.scale(index)};
}

std::vector<TrackSighting> pair_cameras(const msg::Keyframe& keyframe) {
  if (keyframe.features().empty()) return {};
  const msg::CameraFeatures& left = keyframe.features(0);
  const msg::CameraFeatures& right =
      keyframe.features_size() > 1 ? keyframe.features(1) : msg::CameraFeatures::default_instance();
  std::vector<TrackSighting> sightings;
  sightings.reserve(left.track().size());
  for (int i = 0, j = 0; i < left.track_size(); ++i) {
    while (j < right.track_size() && right.track(j) < left.track(i)) ++j;
    const bool matched = j < right.track_size() && right.track(j) == left.track(i);
    sightings.push_back({.track = left.track(i),
                         .keyframe = keyframe.id(),
                         .left = pixel_at(left, i),
                         .right = matched ? std::optional(pixel_at(right, j)) : std::nullopt});
  }
  return sightings;
}

void append_sighting(const TrackSighting& sighting, FeaturesPerCamera& cameras) {
  const auto append = [&](msg::CameraFeatures& camera, const MeasuredPixel& pixel) {
    camera.add_track(sighting.track);
    camera.add_u(pixel.u);
    camera.add_v(pixel.v);
    camera.add_scale(pixel.scale);
  };
  append(cameras[0], sighting.left);
  if (!sighting.right) return;
  if (cameras.size() < 2) cameras.Add();
  append(cameras[1], *sighting.right);
}

msg::AdmittedFeatures with_admitted(msg::Keyframe keyframe,
                                    const std::vector<TrackSighting>& admitted) {
  for (msg::CameraFeatures& camera : *keyframe.mutable_features()) camera.Clear();
  const FeaturesPerCamera blank = keyframe.features();
  std::map<std::uint32_t, FeaturesPerCamera> earlier;
  for (const TrackSighting& sighting : admitted) {
    append_sighting(sighting, sighting.keyframe == keyframe.id()
                                  ? *keyframe.mutable_features()
                                  : earlier.try_emplace(sighting.keyframe, blank).first->second);
  }
  msg::AdmittedFeatures message;
  *message.mutable_keyframe() = std::move(keyframe);
  for (auto& [id, cameras] : earlier) {
    msg::AdmittedFeatures::Released& released = *message.add_released();
    released.set_keyframe(id);
    *released.mutable_features() = std::move(cameras);
  }
  return message;
}

class FeatureFilterNode : public Node {
 public:
  static constexpr Input<msg::Keyframe> kKeyframes{"keyframes", "keyframes with their tracks"};
  static constexpr Input<msg::FeaturePlaces> kPlaces{"places", "passed on with their keyframe",
                                                     true};
  static constexpr Output<msg::AdmittedFeatures> kFeatures{"features",
                                                           "the sightings that passed the filter"};

  explicit FeatureFilterNode(const FeatureFilterOptions& options) : filter_(options) {}

  void process(Tick& tick) override {
    std::optional<msg::Keyframe> keyframe = tick.read(kKeyframes);
    if (!keyframe) return;
    check_features(*keyframe);
    const FilterResult result =
        filter_.add({.id = keyframe->id(),
                     .odom_from_body = from_message(keyframe->odom_from_body()),
                     .after_loss = keyframe->after_loss(),
                     .rig = from_message(keyframe->rig()),
                     .sightings = pair_cameras(*keyframe)});
    tick.count("sightings_admitted", std::ssize(result.admitted));
    tick.count("sightings_outvoted", result.outliers);
    msg::AdmittedFeatures features = with_admitted(std::move(*keyframe), result.admitted);
    if (auto places = tick.read(kPlaces)) *features.mutable_places() = std::move(*places);
    tick.write(kFeatures, features);
  }

 private:
  FeatureFilter filter_;
};

}  // namespace

NodeType feature_filter_node_type() {
  using Options = FeatureFilterOptions;
  return with_options<FeatureFilterNode>(
      {.name = "feature_filter",
       .help = "Admits feature tracks that pass an epipolar vote and show parallax.",
       .inputs = {FeatureFilterNode::kKeyframes.spec(), FeatureFilterNode::kPlaces.spec()},
       .outputs = {FeatureFilterNode::kFeatures.spec()}},
      ParameterTable<Options>()
          .add("vote_keyframes", &Options::vote_keyframes,
               "how many earlier keyframes vote on a sighting", {.min = 1, .max = 50})
          .add("max_epipolar_error_px", &Options::max_epipolar_error_px,
               "a larger error is a vote against", {.min = 0, .unit = "px"})
          .add("nearest_point_m", &Options::nearest_point_m,
               "the least distance of what the camera sees", {.min = 0.01, .unit = "m"})
          .add("min_parallax_px", &Options::min_parallax_px,
               "motion in the image that admits a track", {.min = 0, .unit = "px"})
          .add("min_disparity_px", &Options::min_disparity_px,
               "stereo disparity that admits a track", {.min = 0, .unit = "px"}));
}

}  // namespace cairn
