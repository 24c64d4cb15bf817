#pragma once

#include <string>
#include <vector>

namespace cairn {

/// For completion.
std::vector<std::string> inspect_flags();

}  // namespace cairn
