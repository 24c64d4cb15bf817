#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cairn::bags {

/// What ROS calls a camera, or the origin of some boxes. Either may be empty.
struct CameraName {
  std::string topic{};
  std::string frame{};
};

/// As in image_rect and image_rect_raw, but not in "unrectified" or "direct".
[[nodiscard]] bool says_rectified(std::string_view name);
[[nodiscard]] bool says_raw(std::string_view name);

/// For one topic of boxes, or a left and a right one, the places in `cameras` of those that they
/// belong to. The first `used` cameras are the rig's. The frame decides if it can, and else the
/// part of the name that is shared with just one camera. Boxes that show nothing are the left
/// camera's.
std::vector<std::uint32_t> cameras_of_boxes(std::span<const CameraName> boxes,
                                            std::span<const CameraName> cameras, std::size_t used);

}  // namespace cairn::bags
