#include "nodes/builtin_nodes.h"

#include "nodes/feature_filter/feature_filter_node.h"
#include "nodes/orb_tracking/orb_tracker_node.h"

namespace cairn {

std::vector<NodeType> builtin_node_types() {
  std::vector<NodeType> types;
  types.push_back(feature_filter_node_type());
  types.push_back(orb_tracker_node_type());
  return types;
}

}  // namespace cairn
