#pragma once

#include "io/images/rectification/rectifier.h"
#include "nodes/messages/frame_view.h"

namespace cairn {

/// Fills `room` with the image that `camera` recorded, rectified if there is a `rectifier`. Throws
/// ImageError, and InputError for a wrong size.
void decode_rectified(const ImageView& image, const Camera& camera, const Rectifier* rectifier,
                      const GreyRoom& room);

msg::Image grey_message(GreyImage image);

/// In metres, and empty if the frame has none. Throws as above.
DepthImage rectified_depth(const ImageView& depth, double units_per_m, const Camera& camera,
                           const Rectifier* rectifier);

/// Throws InputError unless `image` has the size of `camera`.
void check_image_size(const GreyImage& image, const Camera& camera, std::string_view origin);

}  // namespace cairn
