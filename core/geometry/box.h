#pragma once

#include <bitset>
#include <optional>

#include "core/geometry/camera.h"
#include "core/geometry/ellipsoid.h"

namespace cairn {

/// A rectangle in an image, in pixels.
using Box = Eigen::AlignedBox2d;

/// One flag per edge of a box. Edges are numbered x_min, y_min, x_max, y_max, so edge i lies
/// across image axis i % 2.
using EdgeFlags = std::bitset<4>;

inline double edge_px(const Box& box, int edge) {
  return edge < 2 ? box.min()[edge] : box.max()[edge - 2];
}

Box image_box(const Camera& camera);

double intersection_over_union(const Box& a, const Box& b);

/// The edges that lie within `margin_px` of the image's border.
EdgeFlags edges_at_border(const Box& box, const Camera& camera, double margin_px);

/// The box around the ellipsoid's outline, clipped to the image; nothing if it is out of view.
/// Where the ellipsoid reaches behind the camera the outline is a hyperbola, and the box runs from
/// the tangent of its front branch to the border. For a boxy shape (see `Reach`) it is approximate.
std::optional<Box> project_box(const Ellipsoid& ellipsoid, const Pose& map_from_body,
                               const Camera& camera, const Boxiness& boxiness = {});

}  // namespace cairn
