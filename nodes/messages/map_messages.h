#pragma once

#include "core/mapping/site_prior.h"
#include "io/text/objects_file.h"
#include "nodes/messages/geometry_messages.h"
#include "schemas/long_term_map.pb.h"

namespace cairn {

LongTermMap from_message(const msg::LongTermMap& message);
msg::LongTermMap to_message(const LongTermMap& map);

// These give the map's frame, where the message has the anchor's.
std::vector<ObjectRow> object_rows(const msg::LongTermMap& map);
Ellipsoid ellipsoid_in_map(const msg::MapObject& object, const Pose& map_from_anchor);
std::optional<Eigen::Matrix3d> centre_covariance_in_map(const msg::MapObject& object,
                                                        const Pose& map_from_anchor);

/// The class that a person gave it, or else the detector's.
const std::string& shown_label(const msg::MapObject& object);

ShapePrior from_message(const msg::ClassPrior& message);
msg::ClassPrior to_message(const std::string& label, const ShapePrior& shape);
/// With the start in the anchor's frame.
SitePrior from_message(const msg::SitePrior& message);
/// Only what the message says of the start, in the map's frame.
SitePrior start_of(const msg::SitePrior& message);

}  // namespace cairn
