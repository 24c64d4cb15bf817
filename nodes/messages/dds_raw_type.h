#pragma once

#include <dds/ddsi/ddsi_sertype.h>
#include <string>

namespace cairn {

/// A DDS type of any name and without keys, whose samples are `std::string`s of serialized bytes.
/// That lets live messages go through the same decoders as those of a bag. In the module `dds`.
ddsi_sertype* make_raw_type(const std::string& name);

}  // namespace cairn
