#pragma once

#include <string>
#include <vector>
#include "nodes/detection/detector/network.h"

namespace cairn {

/// An ONNX model, rewritten so that OpenCV 4.6 can run it.
struct OnnxModel {
  std::string bytes;
  InputSize input;
  /// A YOLOv8 or YOLO11 head is cut off before it decodes its boxes, which OpenCV cannot do. Its
  /// last convolutions are then the outputs, and this is the number of bins of each distance.
  int distance_bins = 0;
  std::vector<std::string> outputs{};
  bool has_attention = false;
};

/// In the module `network`. Throws std::runtime_error for bytes that are no model.
OnnxModel prepare_onnx_model(std::string_view onnx, const SizeRequest& size);

}  // namespace cairn
