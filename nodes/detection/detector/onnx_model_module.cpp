#include <onnx/onnx_pb.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <set>

#include <functional>
#include "nodes/detection/detector/onnx_model.h"

namespace cairn {
namespace {

using onnx::NodeProto;

/// Finds a tensor's node, or its value. It holds pointers into the graph.
class GraphIndex {
 public:
  explicit GraphIndex(const onnx::GraphProto& graph) {
    for (const onnx::TensorProto& tensor : graph.initializer()) constants_[tensor.name()] = &tensor;
    for (const NodeProto& node : graph.node()) {
      for (const std::string& output : node.output()) makers_[output] = &node;
      if (node.op_type() == "Constant" && node.attribute_size() == 1 && node.output_size() == 1) {
        constants_[node.output(0)] = &node.attribute(0).t();
      }
    }
  }

  [[nodiscard]] const onnx::TensorProto* constant(const std::string& name) const {
    const auto found = constants_.find(name);
    return found == constants_.end() ? nullptr : found->second;
  }

  /// Empty unless it is a constant of 64-bit integers.
  [[nodiscard]] std::vector<std::int64_t> integers(const std::string& name) const {
    const onnx::TensorProto* tensor = constant(name);
    if (tensor == nullptr || tensor->data_type() != onnx::TensorProto::INT64) return {};
    if (tensor->raw_data().empty())
      return {tensor->int64_data().begin(), tensor->int64_data().end()};
    std::vector<std::int64_t> values(tensor->raw_data().size() / sizeof(std::int64_t));
    std::memcpy(values.data(), tensor->raw_data().data(), values.size() * sizeof(std::int64_t));
    return values;
  }

  /// The nodes that the tensors depend on, each once, and first inputs first. The walk goes on
  /// through a node only if `passes` says so.
  template <class Passes>
  [[nodiscard]] std::vector<const NodeProto*> upstream(const std::vector<std::string>& tensors,
                                                       const Passes& passes) const {
    std::vector<const NodeProto*> nodes;
    std::set<const NodeProto*> seen;
    for (std::vector<std::string> open(tensors.rbegin(), tensors.rend()); !open.empty();) {
      const auto maker = makers_.find(open.back());
      open.pop_back();
      if (maker == makers_.end() || !seen.insert(maker->second).second) continue;
      const NodeProto& node = *nodes.emplace_back(maker->second);
      if (passes(node)) open.insert(open.end(), node.input().rbegin(), node.input().rend());
    }
    return nodes;
  }

 private:
  std::map<std::string, const onnx::TensorProto*> constants_;
  std::map<std::string, const NodeProto*> makers_;
};

InputSize fix_input_size(onnx::GraphProto& graph, const SizeRequest& request) {
  auto& sides = *graph.mutable_input(0)
                     ->mutable_type()
                     ->mutable_tensor_type()
                     ->mutable_shape()
                     ->mutable_dim();
  if (sides.size() != 4) return request.size;
  const auto fixed = [&](int axis, int if_free) {
    if (request.overrides_export || sides[axis].dim_value() <= 0 ||
        sides[axis].dim_value() > kMaxImageSide)
      sides[axis].set_dim_value(if_free);
    return static_cast<int>(sides[axis].dim_value());
  };
  fixed(0, 1);
  return {fixed(3, request.size.width), fixed(2, request.size.height)};
}

/// The head turns each side's bins into a distance with a convolution of 1 x bins x 1 x 1.
void cut_off_head(onnx::GraphProto& graph, OnnxModel& model) {
  const GraphIndex index(graph);
  const auto bins_of = [&](const NodeProto& node) {
    const onnx::TensorProto* weights = node.op_type() == "Conv" && node.input_size() == 2
                                           ? index.constant(node.input(1))
                                           : nullptr;
    const bool fits = weights != nullptr && weights->dims_size() == 4 && weights->dims(0) == 1 &&
                      weights->dims(2) == 1;
    return fits ? static_cast<int>(weights->dims(1)) : 0;
  };
  const auto is_last_convolution = [&](const NodeProto& node) {
    return node.op_type() == "Conv" && bins_of(node) == 0;
  };
  for (const NodeProto* node :
       index.upstream({graph.output(0).name()}, [&](const NodeProto& passed) {
         return !is_last_convolution(passed) && passed.op_type() != "Shape";
       })) {
    if (is_last_convolution(*node)) model.outputs.push_back(node->output(0));
    model.distance_bins = std::max(model.distance_bins, bins_of(*node));
  }
  if (model.distance_bins == 0) {
    model.outputs.clear();
    return;
  }
  graph.clear_output();
  for (const std::string& name : model.outputs) {
    onnx::ValueInfoProto& output = *graph.add_output();
    output.set_name(name);
    output.mutable_type()->mutable_tensor_type()->set_elem_type(onnx::TensorProto::FLOAT);
    output.mutable_type()->mutable_tensor_type()->mutable_shape();
  }
}

void add_attribute(NodeProto& node, const std::string& name,
                   onnx::AttributeProto::AttributeType type,
                   const std::vector<std::int64_t>& values) {
  onnx::AttributeProto& attribute = *node.add_attribute();
  attribute.set_name(name);
  attribute.set_type(type);
  if (type == onnx::AttributeProto::INT) attribute.set_i(values.at(0));
  if (type == onnx::AttributeProto::INTS)
    attribute.mutable_ints()->Add(values.begin(), values.end());
}

/// From opset 13 on, the sizes of a split are an input, which OpenCV ignores.
void move_split_sizes_to_attributes(onnx::GraphProto& graph) {
  const GraphIndex index(graph);
  for (NodeProto& node : *graph.mutable_node()) {
    if (node.op_type() != "Split" || node.input_size() != 2) continue;
    const std::vector<std::int64_t> sizes = index.integers(node.input(1));
    if (sizes.empty()) continue;
    node.mutable_input()->RemoveLast();
    add_attribute(node, "split", onnx::AttributeProto::INTS, sizes);
  }
}

/// PyTorch exports `chunk` as slices whose ends are computed from the tensor's shape.
void turn_chunks_into_splits(onnx::GraphProto& graph) {
  const GraphIndex index(graph);
  std::map<std::string, std::vector<NodeProto*>> slices_of;
  for (NodeProto& node : *graph.mutable_node()) {
    if (node.op_type() != "Slice" || node.input_size() < 4 || node.output_size() != 1 ||
        index.integers(node.input(3)).size() != 1)
      continue;
    const auto is_shape = [](const NodeProto& other) { return other.op_type() == "Shape"; };
    const auto is_own_shape = [&](const NodeProto* other) {
      return is_shape(*other) && other->input_size() == 1 && other->input(0) == node.input(0);
    };
    if (std::ranges::any_of(index.upstream({node.input(2)}, std::not_fn(is_shape)), is_own_shape))
      slices_of[node.input(0)].push_back(&node);
  }
  for (const auto& [tensor, slices] : slices_of) {
    if (slices.size() != 2) continue;
    NodeProto& split = *slices[0];
    add_attribute(split, "axis", onnx::AttributeProto::INT, index.integers(split.input(3)));
    split.set_op_type("Split");
    split.mutable_input()->DeleteSubrange(1, split.input_size() - 1);
    split.add_output(slices[1]->output(0));
    slices[1]->clear_output();
  }
}

void remove_unused_nodes(onnx::GraphProto& graph, const std::vector<std::string>& outputs) {
  const std::vector<const NodeProto*> used =
      GraphIndex(graph).upstream(outputs, [](const NodeProto&) { return true; });
  const std::set<const NodeProto*> is_used(used.begin(), used.end());
  google::protobuf::RepeatedPtrField<NodeProto> kept;
  for (const NodeProto& node : graph.node()) {
    if (is_used.contains(&node)) *kept.Add() = node;
  }
  graph.mutable_node()->Swap(&kept);
}

}  // namespace

OnnxModel prepare_onnx_model(std::string_view onnx, const SizeRequest& size) {
  onnx::ModelProto proto;
  if (!proto.ParseFromArray(onnx.data(), static_cast<int>(onnx.size())) ||
      proto.graph().input().empty() || proto.graph().output().empty()) {
    throw std::runtime_error("It is no ONNX model.");
  }
  onnx::GraphProto& graph = *proto.mutable_graph();
  OnnxModel model{.bytes = {}, .input = fix_input_size(graph, size)};
  cut_off_head(graph, model);
  move_split_sizes_to_attributes(graph);
  if (model.distance_bins > 0) {
    turn_chunks_into_splits(graph);
    remove_unused_nodes(graph, model.outputs);
  }
  model.has_attention = std::ranges::count(graph.node(), "MatMul", &NodeProto::op_type) > 0;
  model.bytes = proto.SerializeAsString();
  return model;
}

}  // namespace cairn
