#include "io/bags/frame_tree.h"

#include "io/bags/odometry_message.h"
#include "io/text/text_file.h"

namespace cairn::bags {

bool is_optical_frame(std::string_view frame) {
  return lower_case(frame).find("optical") != std::string::npos;
}

void FrameTree::add(const std::string& parent, const std::string& child, Wire wire) {
  joints_[child] = {parent, take_pose(wire)};
}

void FrameTree::add(Wire wire) {
  for (auto left = wire.number<std::uint32_t>(); left > 0; --left) {
    const std::string parent(wire.header_with_frame().second);
    const std::string child(wire.frame());
    joints_[child] = {parent, take_pose(wire)};
  }
}

std::optional<Pose> FrameTree::a_from_b(std::string_view a, std::string_view b) const {
  const Joint of_a = root_of(a);
  const Joint of_b = root_of(b);
  if (of_a.parent != of_b.parent) return std::nullopt;
  return of_a.parent_from_child.inverse() * of_b.parent_from_child;
}

std::optional<Pose> FrameTree::body_from_camera(std::string_view body,
                                                std::string_view camera) const {
  constexpr double kUpright = 0.7;
  std::optional<Pose> pose = a_from_b(body, camera);
  if (!pose || is_optical_frame(camera) || (*pose)(2, 2) < kUpright) return pose;
  return *pose * level_body_from_camera();
}

std::optional<Pose> FrameTree::left_from_right(std::string_view left,
                                               std::string_view right) const {
  std::optional<Pose> pose = a_from_b(left, right);
  if (!pose || is_optical_frame(left) || std::abs((*pose)(0, 3)) >= std::abs((*pose)(1, 3)))
    return pose;
  return level_body_from_camera().inverse() * *pose * level_body_from_camera();
}

FrameTree::Joint FrameTree::root_of(std::string_view frame) const {
  Joint root{std::string(frame), Pose::Identity()};
  // Counted, because faulty messages can make a loop.
  for (std::size_t step = 0; step < joints_.size(); ++step) {
    const auto joint = joints_.find(root.parent);
    if (joint == joints_.end()) break;
    root = {joint->second.parent, joint->second.parent_from_child * root.parent_from_child};
  }
  return root;
}

}  // namespace cairn::bags
