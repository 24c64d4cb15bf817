#include "engine/runtime/may_idle.h"
#include "nodes/detection/detector/view_picker.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "schemas/features.pb.h"

namespace cairn {
namespace {

TrackBearings bearings_of(const msg::Keyframe& keyframe) {
  TrackBearings bearings;
  if (keyframe.features().empty() || keyframe.rig().cameras().empty()) return bearings;
  const Camera camera = from_message(keyframe.rig().cameras(0));
  const msg::CameraFeatures& left = keyframe.features(0);
  for (int i = 0; i < std::min({left.track_size(), left.u_size(), left.v_size()}); ++i)
    bearings[left.track(i)] = camera.ray({left.u(i), left.v(i)}).normalized();
  return bearings;
}

class ViewPickerNode : public Node, public IdleWithItsReaders {
 public:
  static constexpr Input<msg::Keyframe> kKeyframes{"keyframes", "the tracker's"};
  static constexpr Output<msg::Keyframe> kPicked{"picked", "those that show something new"};

  explicit ViewPickerNode(const ViewPickerOptions& options) : picker_(options) {}

  void process(Tick& tick) override {
    const auto keyframe = tick.read(kKeyframes);
    if (!keyframe) return;
    const bool is_picked = picker_.picks(tick.t_ns(), bearings_of(*keyframe));
    if (is_picked) tick.write_bytes(kPicked.name, tick.read_bytes(kKeyframes.name));
    tick.count(is_picked ? "views_picked" : "views_passed_over", 1);
  }

 private:
  ViewPicker picker_;
};

}  // namespace

NodeType view_picker_node_type() {
  using Options = ViewPickerOptions;
  return with_options<ViewPickerNode>(
      {.name = "view_picker",
       .help = "Picks the keyframes that are worth a detector's time.",
       .inputs = {ViewPickerNode::kKeyframes.spec()},
       .outputs = {ViewPickerNode::kPicked.spec()}},
      ParameterTable<Options>()
          .add("min_change_rad", &Options::min_change_rad,
               "by which a third of the tracks must have moved; 0 picks every keyframe",
               {.min = 0, .max = 1, .unit = "rad"})
          .add("max_interval_s", &Options::max_interval_s, "after this, any keyframe is picked",
               {.min = 0, .max = 3600, .unit = "s"}));
}

}  // namespace cairn
