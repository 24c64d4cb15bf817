#include "cli/taps.h"

#include <algorithm>
#include <span>

namespace cairn {
namespace {

/// Each edge is "NODE.PORT", which is named PORT, or "NAME=NODE.PORT".
NodeEntry& add_tap(Pipeline& pipeline, const std::string& name, const std::string& type,
                   std::span<const std::string> edges) {
  const Location where{"--" + name};
  NodeEntry node{.name = name, .type = {.text = type, .where = where}};
  while (std::ranges::count(pipeline.nodes, node.name, &NodeEntry::name) > 0) node.name += '_';
  if (edges.empty()) reject(where, "name the edges after the file, each as NODE.PORT");
  for (const std::string& edge : edges) {
    const std::size_t equals = edge.find('=');
    const bool named = equals != std::string::npos;
    const std::string port = named ? edge.substr(0, equals) : edge.substr(edge.rfind('.') + 1);
    if (node.inputs.contains(port)) {
      reject(where, "two edges are named '" + port + "'; give one as NAME=NODE.PORT");
    }
    node.set_input(port, {.from = named ? edge.substr(equals + 1) : edge, .where = where});
  }
  return pipeline.nodes.emplace_back(std::move(node));
}

}  // namespace

void add_taps(Pipeline& pipeline, const RunRequest& request) {
  if (!request.record.empty()) {
    add_tap(pipeline, "record", "mcap_recorder", std::span(request.record).subspan(1))
        .set_parameter("path", {.text = request.record.front(), .where = {"--record"}});
  }
  if (!request.print.empty()) add_tap(pipeline, "print", "print_json", request.print);
}

}  // namespace cairn
