#include "nodes/optimization/optimizer_messages.h"

#include "nodes/model/graph_messages.h"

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

}  // namespace

KeyframeInput keyframe_input(const msg::AdmittedFeatures& features) {
  const msg::Keyframe& keyframe = features.keyframe();
  KeyframeInput input{from_message(keyframe.odom_from_body()), keyframe.after_loss()};
  input.yardstick_m = keyframe.yardstick_m();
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
  if (objects.has_relocalization()) input.relocalization = from_message(objects.relocalization());
  return input;
}

msg::Estimate estimate_message(const Epochs& epochs) {
  const Optimizer& optimizer = epochs.current();
  msg::Estimate message;
  message.set_keyframe(epochs.keyframe_count() - 1);
  *message.mutable_map_from_odom() = to_message(optimizer.map_from_odom());
  message.set_unlocalized(!optimizer.graph().localized);
  message.set_outliers_removed(optimizer.latest_outliers());
  for (const auto& [id, object] : optimizer.graph().objects)
    *message.add_objects() = to_message(id, object);
  return message;
}

msg::KeyframePoses poses_message(const Epochs& epochs) {
  msg::KeyframePoses message;
  message.set_first_keyframe(epochs.first_keyframe());
  for (const Keyframe& keyframe : epochs.current().graph().keyframes) {
    *message.add_map_from_body() = to_message(keyframe.map_from_body);
  }
  return message;
}

}  // namespace cairn
