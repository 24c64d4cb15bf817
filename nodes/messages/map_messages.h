#pragma once

#include "core/mapping/site_prior.h"
#include "io/text/objects_file.h"
#include "nodes/messages/geometry_messages.h"
#include "schemas/long_term_map.pb.h"

namespace cairn {

LongTermMap from_message(const msg::LongTermMap& message);
msg::LongTermMap to_message(const LongTermMap& map);

std::vector<ObjectRow> object_rows(const msg::LongTermMap& map);

ShapePrior from_message(const msg::ClassPrior& message);
msg::ClassPrior to_message(const std::string& label, const ShapePrior& shape);
SitePrior from_message(const msg::SitePrior& message);
/// Only what the message says of the start.
SitePrior start_of(const msg::SitePrior& message);

}  // namespace cairn
