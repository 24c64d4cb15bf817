#pragma once

#include <vector>

#include "engine/config/pipeline.h"
#include "engine/node.h"

namespace cairn {

struct TypedEntry {
  std::string name;
  NodeEntry entry;  ///< Without disconnected inputs, or leftovers that `type` does not have.
  NodeType type;
  Parameters parameters{};
  bool ports_known = true;  ///< False after a mistake that leaves its edges beyond checking.
  std::string priority{};
};

TypedEntry resolve_type(NodeEntry entry, const std::vector<NodeType>& types);

/// The one source first, then each node after those that
/// feed it without a delay. Rejects a cycle that has no delay.
std::vector<TypedEntry> order_nodes(const std::vector<TypedEntry>& nodes, const Location& file);

/// The position of the node that an input names.
std::size_t producer_of(const InputEntry& input, const std::vector<TypedEntry>& nodes);

}  // namespace cairn
