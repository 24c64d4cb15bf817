#include "engine/runtime/node_harness.h"

#include "engine/config/setting.h"
#include "engine/runtime/may_idle.h"

namespace cairn {
namespace {

Parameters with_defaults(const NodeType& type, const Parameters& given) {
  Parameters values;
  for (const ParameterSpec& spec : type.parameters) values[spec.name] = spec.fallback;
  for (const auto& [name, value] : given) {
    const ParameterSpec& spec =
        type.parameters[index_named(type.parameters, name, "parameter", {})];
    Setting setting{to_text(value)};
    if (const auto* items = std::get_if<std::vector<std::string>>(&value)) setting.items = *items;
    values[name] = parse_setting(setting, spec);
  }
  return values;
}

}  // namespace

NodeHarness::NodeHarness(NodeType type, const Parameters& parameters)
    : type_(std::move(type)), node_(type_.create(with_defaults(type_, parameters))) {
  if (const auto add_ports = type_.ports) add_ports(with_defaults(type_, parameters), type_);
  outputs_.resize(type_.outputs.size());
  inputs_.payloads.resize(type_.inputs.size());
  for (const PortSpec& port : type_.inputs) connected_.insert(port.name);
  for (const PortSpec& port : type_.outputs) connected_.insert(port.name);
}

void NodeHarness::process(std::int64_t t_ns) {
  inputs_.t_ns = t_ns;
  if (!is_switched_off(*node_)) call(&Node::process);
  ++inputs_.sequence;
}

bool NodeHarness::advance() {
  const std::optional<std::int64_t> t_ns = dynamic_cast<Source&>(*node_).advance();
  if (t_ns) process(*t_ns);
  return t_ns.has_value();
}

void NodeHarness::finish() {
  call(&Node::finish);
}

void NodeHarness::call(void (Node::*step)(Tick&)) {
  NodeTick tick(type_, connected_, inputs_);
  tick.keep_warnings_from_log();
  std::exception_ptr failure;
  try {
    ((*node_).*step)(tick);
  } catch (...) {
    failure = std::current_exception();  // Its warnings may say why.
  }
  outputs_ = tick.outputs().payloads;
  inputs_.payloads.assign(type_.inputs.size(), nullptr);
  for (const auto& [name, amount] : tick.remarks().counters) remarks_.counters[name] += amount;
  for (const std::string& line : tick.remarks().summary) remarks_.summary.push_back(line);
  for (const std::string& line : tick.remarks().warnings) remarks_.warnings.push_back(line);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace cairn
