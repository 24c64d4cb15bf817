#include "nodes/builtin_nodes.h"

namespace cairn {

std::vector<NodeType> builtin_node_types() {
  std::vector<NodeType> types;
  return types;
}

}  // namespace cairn
