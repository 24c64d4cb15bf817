#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <vector>

#include "nodes/detection/detector/network.h"

namespace cairn {

enum class YoloFamily {
  kYoloX,   ///< A row for each grid cell: offset, log size, objectness, class scores.
  kYoloV5,  ///< Three rows for each cell: centre, size, objectness, class scores.
  kYoloV8,  ///< A column for each cell: centre, size, class scores.
};

struct YoloLayout {
  YoloFamily family = YoloFamily::kYoloX;
  int candidates = 0;
  int classes = 0;
};

struct FoundBox {
  int class_number = 0;
  float confidence = 0;
  Eigen::AlignedBox2f pixels{};
};

/// Finishes a YOLOv8 or YOLO11 head from its last convolutions, and gives what the whole network
/// would. For each scale they hold four distributions over `bins` distances, and then the classes'
/// logits. Gives no values if they are of another form.
Tensor finish_yolo_head(const std::vector<Tensor>& convolutions, int bins, InputSize input);

/// Tells the families apart by how the output's shape relates to the number of grid cells.
std::optional<YoloLayout> recognise_yolo(const std::vector<int>& shape, InputSize input);

/// Each candidate's best class if that is confident enough, in pixels of the network's input.
/// `layout` must be what `recognise_yolo` gave for this shape and size.
std::vector<FoundBox> decode_yolo(const Tensor& output, const YoloLayout& layout, InputSize input,
                                  double min_confidence);

/// Most confident first, without boxes whose intersection over union with a more confident one of
/// their class is above `max_overlap`.
std::vector<FoundBox> suppress_overlaps(std::vector<FoundBox> boxes, double max_overlap);

}  // namespace cairn
