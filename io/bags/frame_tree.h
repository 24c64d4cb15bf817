#pragma once

#include <map>
#include <optional>
#include <string>
#include "core/geometry/pose.h"
#include "io/bags/wire.h"

namespace cairn::bags {

/// Whether it is named as REP 103 names a frame with z forward and y down.
bool is_optical_frame(std::string_view frame);

/// The fixed frames of a robot, from /tf_static.
class FrameTree {
 public:
  /// Takes a tf2_msgs/TFMessage. Throws FormatError.
  void add(Wire wire);

  /// Nothing unless the two are connected.
  [[nodiscard]] std::optional<Pose> a_from_b(std::string_view a, std::string_view b) const;

  /// The same for a camera's frame, with z forward. Some drivers stamp their images with a frame
  /// that has x forward and z up instead; it is known by that z.
  [[nodiscard]] std::optional<Pose> body_from_camera(std::string_view body,
                                                     std::string_view camera) const;

  /// The top of the tree that `frame` is in, which may be itself.
  [[nodiscard]] std::string root_above(std::string_view frame) const {
    return root_of(frame).parent;
  }

  /// The pose between two cameras that look the same way, each with z forward.
  [[nodiscard]] std::optional<Pose> left_from_right(std::string_view left,
                                                    std::string_view right) const;

  void add(const FrameTree& other) { joints_.insert(other.joints_.begin(), other.joints_.end()); }
  /// Takes a geometry_msgs/Transform. Throws FormatError.
  void add(const std::string& parent, const std::string& child, Wire wire);

 private:
  struct Joint {
    std::string parent;
    Pose parent_from_child;
  };

  [[nodiscard]] Joint root_of(std::string_view frame) const;

  std::map<std::string, Joint, std::less<>> joints_;  ///< By child.
};

}  // namespace cairn::bags
