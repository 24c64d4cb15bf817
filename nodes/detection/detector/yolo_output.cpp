#include "nodes/detection/detector/yolo_output.h"

#include <algorithm>
#include <functional>

#include <map>
#include "io/detections/detections_file.h"

namespace cairn {
namespace {

struct GridCell {
  Eigen::Vector2f position;  ///< In strides.
  float stride;
};

/// In the order of the output: fine to coarse, row after row.
std::vector<GridCell> grid_cells(InputSize input, int coarsest_stride) {
  std::vector<GridCell> cells;
  for (int stride = 8; stride <= coarsest_stride; stride *= 2) {
    for (int y = 0; y < input.height / stride; ++y) {
      for (int x = 0; x < input.width / stride; ++x) {
        cells.push_back({Eigen::Vector2i(x, y).cast<float>(), static_cast<float>(stride)});
      }
    }
  }
  return cells;
}

/// One column for each candidate.
Eigen::MatrixXf candidate_columns(const Tensor& output, const YoloLayout& layout) {
  const Eigen::Map<const Eigen::MatrixXf> values(output.values.data(), output.shape[2],
                                                 output.shape[1]);
  if (layout.family == YoloFamily::kYoloV8) return values.transpose();
  return values;
}

float overlap_of(const Eigen::AlignedBox2f& a, const Eigen::AlignedBox2f& b) {
  if (!a.intersects(b)) return 0;
  const float shared = a.intersection(b).volume();
  return shared / (a.volume() + b.volume() - shared);
}

}  // namespace

Tensor finish_yolo_head(const std::vector<Tensor>& convolutions, int bins, InputSize input) {
  using Planes = Eigen::Array<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  std::map<int, std::vector<float>, std::greater<>> by_width;
  for (const Tensor& tensor : convolutions) {
    if (tensor.shape.size() != 4 || tensor.shape[3] <= 0 ||
        tensor.shape[2] * input.width != tensor.shape[3] * input.height)
      return {};
    std::vector<float>& values = by_width[tensor.shape[3]];
    values.insert(values.end(), tensor.values.begin(), tensor.values.end());
  }
  Planes all;
  for (const auto& [width, values] : by_width) {
    const Eigen::Index cells = Eigen::Index{width} * width * input.height / input.width;
    const Eigen::Map<const Planes> planes(values.data(), std::ssize(values) / cells, cells);
    const Eigen::Index classes = planes.rows() - 4L * bins;
    if (classes <= 0 || (all.size() > 0 && all.rows() != 4 + classes)) return {};
    all.conservativeResize(4 + classes, all.cols() + cells);
    auto scale = all.rightCols(cells);
    scale.bottomRows(classes) = planes.bottomRows(classes).logistic();
    const Eigen::ArrayXf distances =
        Eigen::ArrayXf::LinSpaced(bins, 0, static_cast<float>(bins - 1));
    const float stride = static_cast<float>(input.width) / static_cast<float>(width);
    for (Eigen::Index cell = 0; cell < cells; ++cell) {
      Eigen::Array4f sides;  // Left, top, right and bottom, in strides.
      for (Eigen::Index side = 0; side < 4; ++side) {
        const auto logits = planes.col(cell).segment(side * bins, bins);
        const Eigen::ArrayXf odds = (logits - logits.maxCoeff()).exp();
        sides[side] = (odds * distances).sum() / odds.sum();
      }
      const Eigen::Array2f middle =
          Eigen::Array<Eigen::Index, 2, 1>(cell % width, cell / width).cast<float>() + 0.5F;
      scale.col(cell).head<2>() = stride * (middle + (sides.tail<2>() - sides.head<2>()) / 2);
      scale.col(cell).segment<2>(2) = stride * (sides.tail<2>() + sides.head<2>());
    }
  }
  return {{1, static_cast<int>(all.rows()), static_cast<int>(all.cols())},
          {all.data(), all.data() + all.size()}};
}

std::optional<YoloLayout> recognise_yolo(const std::vector<int>& shape, InputSize input) {
  if (shape.size() != 3 || shape[0] != 1) return std::nullopt;
  const int rows = shape[1];
  const int columns = shape[2];
  for (const int coarsest_stride : {32, 64}) {
    const auto cells = static_cast<int>(grid_cells(input, coarsest_stride).size());
    if (cells == 0) continue;
    if (columns == cells && rows > 4) return YoloLayout{YoloFamily::kYoloV8, cells, rows - 4};
    if (columns <= 5) continue;
    if (rows == cells) return YoloLayout{YoloFamily::kYoloX, rows, columns - 5};
    if (rows == 3 * cells) return YoloLayout{YoloFamily::kYoloV5, rows, columns - 5};
  }
  return std::nullopt;
}

std::vector<FoundBox> decode_yolo(const Tensor& output, const YoloLayout& layout, InputSize input,
                                  double min_confidence) {
  const Eigen::MatrixXf candidates = candidate_columns(output, layout);
  // YOLOX can be exported to give pixels. Its last box then lies at the image's right side.
  const bool on_grid = layout.family == YoloFamily::kYoloX &&
                       2 * candidates(0, layout.candidates - 1) < static_cast<float>(input.width);
  const std::vector<GridCell> cells = grid_cells(input, 64);
  std::vector<FoundBox> boxes;
  for (int i = 0; i < layout.candidates; ++i) {
    const auto candidate = candidates.col(i);
    FoundBox box;
    box.confidence = candidate.tail(layout.classes).maxCoeff(&box.class_number);
    if (layout.family != YoloFamily::kYoloV8) box.confidence *= candidate[4];
    if (std::isnan(box.confidence) || box.confidence < min_confidence) continue;
    Eigen::Vector2f centre = candidate.head<2>();
    Eigen::Vector2f size = candidate.segment<2>(2);
    if (on_grid) {
      centre = (centre + cells[i].position) * cells[i].stride;
      size = size.array().exp() * cells[i].stride;
    }
    box.pixels = {centre - size / 2, centre + size / 2};
    if (centre.allFinite() && size.allFinite() && size.minCoeff() > 0) boxes.push_back(box);
  }
  return boxes;
}

std::vector<FoundBox> suppress_overlaps(std::vector<FoundBox> boxes, double max_overlap) {
  std::ranges::stable_sort(boxes, std::greater{}, &FoundBox::confidence);
  std::vector<FoundBox> kept;
  for (const FoundBox& box : boxes) {
    const auto covers = [&](const FoundBox& better) {
      return better.class_number == box.class_number &&
             overlap_of(better.pixels, box.pixels) > max_overlap;
    };
    if (std::ranges::none_of(kept, covers)) kept.push_back(box);
    if (kept.size() == kMaxBoxesPerImage) break;
  }
  return kept;
}

}  // namespace cairn
