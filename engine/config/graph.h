#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "engine/config/arguments.h"
#include "engine/config/pipeline.h"
#include "engine/node.h"

namespace cairn {

/// Where a node of a live graph runs. The background yields the cores to the foreground.
enum class Priority { kUndeclared, kForeground, kBackground };

struct GraphNode {
  std::string name;
  NodeType type;
  Parameters parameters{};
  std::vector<std::string> warnings{};  ///< About the way that the pipeline sets it up.
  Priority priority = Priority::kUndeclared;
};

/// A node of the graph and one of its ports, by position.
struct PortId {
  std::size_t node = 0;
  std::size_t port = 0;
};

struct Edge {
  PortId from;
  PortId to;
  std::size_t delay = 0;  ///< Tick n receives what was written at tick n - delay.
};

/// The position of the source in `Graph::nodes`.
constexpr std::size_t kSourceIndex = 0;

/// A checked pipeline. The source comes first, and each node after those that feed it undelayed.
struct Graph {
  std::vector<GraphNode> nodes;
  std::vector<Edge> edges;
  std::size_t ticks_in_flight = 1;
  bool live = false;
  std::size_t backlog_ticks = 1;  ///< Live: how far the nodes behind a feedback edge may lag.
};

/// Checks every name, type, range and connection, without constructing a node.
Graph build_graph(const Pipeline& pipeline, const std::vector<NodeType>& types,
                  const Arguments& arguments);

/// For each node, whether it runs in the background. Unless they declare otherwise, those are the
/// nodes of a live graph that feed a delayed edge, which says that their results may come late. So
/// are all that wait for a node of the background.
std::vector<bool> background_nodes(const Graph& graph);

Connections connections_of(const Graph& graph, std::size_t node);

}  // namespace cairn
