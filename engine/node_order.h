#pragma once

#include <vector>

#include "engine/node.h"
#include "engine/pipeline.h"

namespace cairn {

struct TypedEntry {
  std::string name;
  NodeEntry entry;  ///< Without disconnected inputs, or leftovers that `type` does not have.
  NodeType type;
};

/// The pipeline's nodes with their types: the one source first, then each node after those that
/// feed it without a delay. Rejects a cycle that has no delay.
std::vector<TypedEntry> order_nodes(const Pipeline& pipeline, const std::vector<NodeType>& types);

/// The position of the node that an input names.
std::size_t producer_of(const InputEntry& input, const std::vector<TypedEntry>& nodes);

}  // namespace cairn
