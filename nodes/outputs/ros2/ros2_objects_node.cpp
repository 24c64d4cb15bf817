#include "engine/runtime/may_idle.h"
#include "nodes/messages/map_messages.h"
#include "nodes/node_types.h"
#include "nodes/outputs/ros2/ros2_output.h"
#include "schemas/estimate.pb.h"

namespace cairn {
namespace {

struct ShownObject {
  std::string label;
  Ellipsoid ellipsoid;
};

/// The constants of visualization_msgs/Marker.
enum MarkerType : std::int32_t { kCube = 1, kSphere = 2, kCylinder = 3 };
enum MarkerAction : std::int32_t { kAdd = 0, kDeleteAll = 3 };

MarkerType marker_type_of(const msg::ClassPrior& shape) {
  if (shape.plan_boxiness() >= 0.5) return kCube;
  return shape.profile_boxiness() >= 0.5 ? kCylinder : kSphere;
}

class Ros2ObjectsNode : public Node, public MayIdle {
 public:
  static constexpr Input<msg::SitePrior> kPrior{"prior", "the earlier map", true};
  static constexpr Input<msg::LongTermMap> kMap{"map", "the latest checkpoint", true};
  static constexpr Input<msg::Estimate> kEstimate{"estimate", "what has been seen since", true};

  explicit Ros2ObjectsNode(Ros2OutputOptions options) : options_(std::move(options)) {
    if (options_.is_on())
      topic_ = std::make_unique<Ros2Publisher>(options_.prefix + "/objects",
                                               "visualization_msgs/MarkerArray",
                                               DdsQos{.is_durable = true, .depth = 1});
  }

  [[nodiscard]] bool is_idle() const override { return !topic_; }

  void process(Tick& tick) override {
    constexpr std::int64_t kIntervalNs = 1'000'000'000;
    if (const auto prior = tick.read(kPrior)) {
      for (const msg::ClassPrior& shape : prior->classes())
        types_[shape.label()] = marker_type_of(shape);
      take_map(prior->map());
    }
    if (const auto map = tick.read(kMap)) take_map(*map);
    if (const auto estimate = tick.read(kEstimate)) take_estimate(*estimate);
    if (!has_changed_ || (published_t_ns_ && tick.t_ns() - *published_t_ns_ < kIntervalNs)) return;
    has_changed_ = false;
    published_t_ns_ = tick.t_ns();
    topic_->publish(markers(), tick);
  }

 private:
  void take_map(const msg::LongTermMap& map) {
    objects_.clear();
    given_labels_.clear();
    const Pose map_from_anchor = from_message(map.map_from_anchor());
    for (const msg::MapObject& object : map.objects()) {
      objects_[object.id()] = {shown_label(object), ellipsoid_in_map(object, map_from_anchor)};
      if (!object.given_label().empty()) given_labels_[object.id()] = object.given_label();
    }
    has_changed_ = true;
  }

  void take_estimate(const msg::Estimate& estimate) {
    if (estimate.placed() != msg::confirmed || estimate.objects().empty()) return;
    for (const msg::TrackFate& fate : estimate.tracks()) objects_.erase(fate.track());
    for (const msg::ObjectEstimate& object : estimate.objects())
      objects_[object.id()] = {object.label(), Ellipsoid::from_values(object.parameters())};
    for (const auto& [id, label] : given_labels_) {
      if (objects_.contains(id)) objects_[id].label = label;
    }
    has_changed_ = true;
  }

  [[nodiscard]] bags::CdrWriter markers() const {
    bags::CdrWriter message;
    message.count(objects_.size() + 1);
    put_marker(message, 0, kDeleteAll, {});
    for (const auto& [id, object] : objects_) put_marker(message, id, kAdd, object);
    return message;
  }

  /// In the layout of ROS 2 Humble and later. A stamp of 0 stands for any time.
  void put_marker(bags::CdrWriter& message, std::uint32_t id, MarkerAction action,
                  const ShownObject& object) const {
    constexpr std::array<std::array<float, 3>, 5> kColours{{{0.0F, 0.45F, 0.7F},
                                                            {0.9F, 0.6F, 0.0F},
                                                            {0.0F, 0.6F, 0.45F},
                                                            {0.8F, 0.45F, 0.65F},
                                                            {0.35F, 0.7F, 0.9F}}};
    const auto type = types_.find(object.label);
    const auto& [red, green, blue] =
        kColours.at(std::distance(types_.begin(), type) % kColours.size());
    const Ellipsoid& shape = object.ellipsoid;
    message.header(0, options_.map_frame)
        .text(object.label)
        .put(id, type == types_.end() ? kSphere : type->second, action);
    message.pose(make_pose(Eigen::Quaterniond(shape.rotation()), shape.centre()))
        .doubles(Eigen::Vector3d(shape.extents()))
        .put(red, green, blue, 0.8F);
    message.put(0, 0, true).count(0).count(0);  // Lifetime, frame_locked, points and colours.
    message.text("").header(0, "").text("").count(0).count(0);  // No texture.
    message.text("").text("").text("").count(0).put(false);     // No text, and no mesh.
  }

  Ros2OutputOptions options_;
  std::unique_ptr<Ros2Publisher> topic_;
  std::map<std::string, MarkerType> types_;
  std::map<std::uint32_t, ShownObject> objects_;
  std::map<std::uint32_t, std::string> given_labels_;
  bool has_changed_ = false;
  std::optional<std::int64_t> published_t_ns_;
};

}  // namespace

NodeType ros2_objects_node_type() {
  using N = Ros2ObjectsNode;
  return with_options<N>({.name = "ros2_objects",
                          .help = "Publishes the map's objects to ROS 2, as markers for RViz.",
                          .inputs = {N::kPrior.spec(), N::kMap.spec(), N::kEstimate.spec()}},
                         ros2_output_parameters<Ros2OutputOptions>());
}

}  // namespace cairn
