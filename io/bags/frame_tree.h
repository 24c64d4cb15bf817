#pragma once

#include <map>
#include <optional>
#include <string>
#include "core/geometry/pose.h"
#include "io/bags/wire.h"

namespace cairn::bags {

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

 private:
  struct Joint {
    std::string parent;
    Pose parent_from_child;
  };

  [[nodiscard]] Joint root_of(std::string_view frame) const;

  std::map<std::string, Joint, std::less<>> joints_;  ///< By child.
};

}  // namespace cairn::bags
