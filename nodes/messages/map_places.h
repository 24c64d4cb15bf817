#pragma once

#include <string_view>
#include "core/mapping/site_prior.h"

namespace cairn {

// Places as people write them: in the map's frame, or after the word "geo" on the earth. `what`
// names the text in an InputError.

/// `map_from_body`, from what `parse_pose` takes or from "geo LATITUDE LONGITUDE [ALTITUDE]
/// HEADING". An empty text is the anchor.
Pose parse_pose_in(const LongTermMap& map, std::string_view text, std::string_view what);

/// A point in the anchor's frame, from "x y [z]" or "geo LATITUDE LONGITUDE [ALTITUDE]". Its height
/// is `usual_z` unless given.
Eigen::Vector3d parse_point_in(const LongTermMap& map, std::string_view text, std::string_view what,
                               double usual_z);

/// Corners in the anchor's frame, from "x y, x y, ..." or "geo LATITUDE LONGITUDE, ...". Two
/// corners stand for the rectangle between them.
std::vector<Eigen::Vector2d> parse_corners_in(const LongTermMap& map, std::string_view text,
                                              std::string_view what);

}  // namespace cairn
