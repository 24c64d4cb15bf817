#include <fmt/format.h>

#include "nodes/messages/map_messages.h"
#include "nodes/node_types.h"
#include "nodes/orb_tracking/mono/mono_tracker.h"
#include "nodes/orb_tracking/tracker_node.h"
#include "schemas/detections.pb.h"

namespace cairn {
namespace {

class MonoTrackerNode : public TrackerNode {
 public:
  static constexpr Input<msg::Frame> kFrames{"frames", "undistorted images; camera 0 is used"};
  static constexpr Input<msg::Detections> kDetections{"detections", "boxes, which give the scale"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "heights of classes and mapped objects"};

  explicit MonoTrackerNode(const MonoTrackerOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    if (const auto prior = tick.read(kPrior))
      heights_m_ = class_heights_m(from_message(*prior), options_.object_distance_m);
    const std::optional<FrameView> frame = read_in_place(tick, kFrames);
    if (!frame) return;
    if (!tracker_) {
      camera_ = first_camera_of(frame->rest.rig());
      tracker_.emplace(options_, camera_);
    }
    const GreyView image = grey_view_of(*frame, 0, camera_);
    if (drop_if_repeated(image, tick)) return;
    tracker_->set_mask(mask_of(*frame, camera_));
    const TrackedFrame tracked = tracker_->track(tick.t_ns(), image, sized_boxes(tick));
    publish(tracked, camera_, tick);
    if (tracked.is_keyframe) {
      msg::Keyframe keyframe =
          keyframe_message(tracked, tracker_->tracks(), to_message(Rig{camera_}));
      keyframe.set_yardstick_m(tracker_->scale_reference_m());
      tick.write(kKeyframes, keyframe);
    }
  }

  void finish(Tick& tick) override {
    if (!tracker_) return;
    const CameraHeightEstimator& height = tracker_->camera_height();
    if (height.is_measured()) {
      tick.summarize(
          fmt::format("the objects put the camera {:.2f} m above the ground", height.height_m()));
    } else if (tick.connected(kDetections.name)) {
      tick.warn(fmt::format(
          "no object gave the scale, so it rests on a guess that the camera is {} m above the "
          "ground; give --detections or --detector with fitting --classes, or --height-guess",
          height.height_m()));
    }
    TrackerNode::finish(tick);
  }

 private:
  static Camera first_camera_of(const msg::Rig& rig) {
    if (rig.cameras().empty() || rig.cameras(0).fx() <= 0 || rig.cameras(0).fy() <= 0) {
      throw InputError("tracking needs a camera with a focal length; check the calibration");
    }
    Camera camera = from_message(rig.cameras(0));
    check_trackable_size(camera);
    return camera;
  }

  std::vector<SizedBox> sized_boxes(Tick& tick) const {
    std::vector<SizedBox> boxes;
    const auto detections = tick.read(kDetections);
    if (!detections) return boxes;
    for (const msg::Detection& box : detections->boxes()) {
      if (box.camera() != 0) continue;
      const auto height = heights_m_.find(box.label());
      boxes.push_back({box_of(box), height == heights_m_.end() ? 0 : height->second, box.label()});
    }
    return boxes;
  }

  MonoTrackerOptions options_;
  std::map<std::string, double> heights_m_;
  Camera camera_;
  std::optional<MonoTracker> tracker_;
};

}  // namespace

NodeType mono_tracker_node_type() {
  using N = MonoTrackerNode;
  ParameterTable<MonoTrackerOptions> table = tracker_parameters<MonoTrackerOptions>();
  table.add("height_guess_m", &MonoTrackerOptions::height_guess_m,
            "the camera's height above the ground, until objects give it",
            {.min = 0.05, .max = 20, .unit = "m"});
  table.add("object_distance_m", &MonoTrackerOptions::object_distance_m,
            "from how far the map's objects are usually seen",
            {.min = 0.1, .max = 1000, .unit = "m"});
  return with_options<N>(
      {.name = "mono_tracker",
       .help = "Follows ORB features with one camera, and takes the scale from objects' heights.",
       .inputs = {N::kFrames.spec(), N::kDetections.spec(), N::kPrior.spec()},
       .outputs = {N::kOdometry.spec(), N::kKeyframes.spec()}},
      table);
}

}  // namespace cairn
