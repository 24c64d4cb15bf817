#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "engine/errors.h"
#include "io/detections/detection_formats.h"
#include "io/text/csv.h"

namespace cairn {
namespace {

struct BoxColumns {
  std::string_view camera, label, confidence, x_min, y_min, x_max, y_max;
};

constexpr BoxColumns kOwnColumns{"camera", "class", "confidence", "x_min",
                                 "y_min",  "x_max", "y_max"};
constexpr BoxColumns kObviColumns{"camera_id",   "semantic_class", "detection_confidence",
                                  "min_pixel_x", "min_pixel_y",    "max_pixel_x",
                                  "max_pixel_y"};

/// The columns that can tell a box's frame. The first four are times, each in a thousandth of the
/// unit before it.
constexpr std::array<std::string_view, 6> kFrameColumns{
    "timestamp", "timestamp_ms", "timestamp_us", "timestamp_ns", "frame", "image"};
constexpr int kTimeUnits = 4;

/// The cells of the first line that names a box's corner, spelled as CsvTable spells columns.
std::set<std::string, std::less<>> header_words(const std::filesystem::path& path) {
  const std::string text = read_text(path);
  for (const std::string_view line : split_words(text, "\n")) {
    std::set<std::string, std::less<>> words;
    for (const std::string_view cell : split_words(line, ",;\t|\"#")) {
      std::string word = lower_case(trimmed(cell));
      std::ranges::replace(word, ' ', '_');
      words.insert(std::move(word));
    }
    if (words.contains(kOwnColumns.x_min) || words.contains(kObviColumns.x_min)) return words;
  }
  throw InputError(path.string() +
                   ": found no column named x_min, and no COCO, MOT, KITTI or YOLO labels; the "
                   "header should read timestamp,camera,class,confidence,x_min,y_min,x_max,y_max");
}

CsvTable open_box_table(const std::filesystem::path& path, std::vector<std::string_view> required,
                        const BoxColumns& c) {
  required.insert(required.end(),
                  {c.camera, c.label, c.confidence, c.x_min, c.y_min, c.x_max, c.y_max});
  return {path, required};
}

RecordedBox parse_box_row(const CsvTable& table, const CsvRow& row, const BoxColumns& c) {
  RecordedBox box{.camera = table.whole_number(row, c.camera),
                  .label = table.text(row, c.label),
                  .confidence = table.number(row, c.confidence)};
  if (box.label.empty()) table.reject(row, c.label, "a name");
  if (box.confidence < 0 || box.confidence > 1) table.reject(row, c.confidence, "0 to 1");
  const Eigen::Vector2d first{table.number(row, c.x_min), table.number(row, c.y_min)};
  const Eigen::Vector2d second{table.number(row, c.x_max), table.number(row, c.y_max)};
  box.pixels = box_between(first, second);
  box.was_reversed = (second.array() < first.array()).any();
  return box;
}

/// How often a second was divided by 1000 to give the unit of "timestamp". Only Unix times, from
/// the year 2001 on, show their unit; other times are taken for seconds.
int unit_of_timestamps(const CsvTable& table) {
  for (int unit = 1; unit < kTimeUnits; ++unit) {
    const auto is_unix_time = [&](const CsvRow& row) {
      const double seconds = table.number(row, "timestamp") / std::pow(1000, unit);
      return seconds >= 1e9 && seconds <= 4.6e9;
    };
    if (std::ranges::all_of(table.rows(), is_unix_time)) return unit;
  }
  return 0;
}

std::vector<RecordedBox> read_own_table(const std::filesystem::path& path, int frame_column) {
  const std::string_view column = kFrameColumns.at(frame_column);
  const CsvTable table = open_box_table(path, {column}, kOwnColumns);
  const int unit = frame_column == 0 ? unit_of_timestamps(table) : frame_column;
  std::vector<RecordedBox> boxes;
  for (const CsvRow& row : table.rows()) {
    RecordedBox& box = boxes.emplace_back(parse_box_row(table, row, kOwnColumns));
    if (column == "frame") {
      box.frame = table.whole_number(row, column);
    } else if (column == "image") {
      box.image = image_key(table.text(row, column));
      if (box.image.empty()) table.reject(row, column, "an image's name");
    } else {
      if (column == "timestamp" && unit == 0 && table.number(row, column) > 4.6e9) {
        table.reject(row, column, "a time in seconds; or name the column timestamp_ms, _us or _ns");
      }
      box.t_ns = table.time_ns(row, column, -3 * unit);
    }
  }
  return boxes;
}

std::vector<RecordedBox> read_obvi_table(const std::filesystem::path& path) {
  constexpr std::int64_t kSecondNs = 1'000'000'000;
  const CsvTable table = open_box_table(path, {"seconds", "nano_seconds"}, kObviColumns);
  std::vector<RecordedBox> boxes;
  for (const CsvRow& row : table.rows()) {
    const std::int64_t part_ns = table.whole_number(row, "nano_seconds");
    if (part_ns >= kSecondNs) table.reject(row, "nano_seconds", "less than a second");
    boxes.push_back(parse_box_row(table, row, kObviColumns));
    boxes.back().t_ns = kSecondNs * table.whole_number(row, "seconds") + part_ns;
  }
  return boxes;
}

}  // namespace

std::vector<RecordedBox> read_box_table(const std::filesystem::path& path) {
  const auto words = header_words(path);
  if (words.contains(kObviColumns.x_min)) return read_obvi_table(path);
  for (int i = 0; i < std::ssize(kFrameColumns); ++i) {
    if (words.contains(kFrameColumns.at(i))) return read_own_table(path, i);
  }
  return read_own_table(path, 0);  // Says what is missing.
}

}  // namespace cairn
