#include "nodes/io/detections_file.h"

#include <algorithm>
#include <cmath>

#include "engine/errors.h"
#include "nodes/io/csv.h"

namespace cairn {
namespace {

RecordedBox parse_box_row(const CsvTable& table, const CsvRow& row) {
  RecordedBox box{.t_ns = table.time_ns(row, "timestamp"),
                  .camera = table.whole_number(row, "camera"),
                  .label = table.text(row, "class"),
                  .confidence = table.number(row, "confidence")};
  if (box.label.empty()) table.reject(row, "class", "a name");
  if (box.confidence < 0 || box.confidence > 1) table.reject(row, "confidence", "0 to 1");
  const Eigen::Vector2d first{table.number(row, "x_min"), table.number(row, "y_min")};
  const Eigen::Vector2d second{table.number(row, "x_max"), table.number(row, "y_max")};
  if (first.allFinite() && second.allFinite() && !std::isnan(box.confidence)) {
    box.pixels.extend(first).extend(second);
  }
  return box;
}

bool look_normalised(const std::vector<RecordedBox>& boxes) {
  Eigen::AlignedBox2d all;
  for (const RecordedBox& box : boxes) all.extend(box.pixels);
  return !all.isEmpty() && all.volume() > 0 && all.max().maxCoeff() < 2;
}

}  // namespace

std::vector<RecordedBox> read_detections(const std::filesystem::path& path) {
  const CsvTable table(
      path, {"timestamp", "camera", "class", "confidence", "x_min", "y_min", "x_max", "y_max"});
  std::vector<RecordedBox> boxes;
  for (const CsvRow& row : table.rows()) boxes.push_back(parse_box_row(table, row));
  if (look_normalised(boxes)) {
    throw InputError(path.string() +
                     ": the boxes look normalised to 0..1; multiply them by the image's size");
  }
  std::ranges::stable_sort(boxes, {}, &RecordedBox::t_ns);
  return boxes;
}

}  // namespace cairn
