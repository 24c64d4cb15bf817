#pragma once

#include <vector>

#include "engine/node.h"

namespace cairn {

/// Raised whenever the layout of a type in the installed headers changes, so that a plugin built
/// before is asked to be rebuilt instead of being misread.
inline constexpr int kPluginAbi = 1;

}  // namespace cairn

/// Names the node types of a shared library, once, outside any namespace:
///
///     CAIRN_PLUGIN(gate_type(), logger_type())
#define CAIRN_PLUGIN(...)                                                 \
  extern "C" [[gnu::visibility("default")]] int cairn_plugin_abi() {      \
    return cairn::kPluginAbi;                                             \
  }                                                                       \
  extern "C" [[gnu::visibility("default")]] void cairn_plugin_node_types( \
      std::vector<cairn::NodeType>* types) {                              \
    *types = {__VA_ARGS__};                                               \
  }
