#include "io/detections/detections_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>

#include "engine/errors.h"
#include "io/detections/class_names.h"
#include "io/detections/detection_formats.h"
#include "io/text/numbers.h"

namespace cairn {
namespace {

/// What labelling tools leave beside YOLO labels.
constexpr std::array<std::string_view, 3> kClassNameFiles{"classes.txt", "obj.names", "data.yaml"};

std::vector<RecordedBox> read_label_folder(const std::filesystem::path& folder,
                                           const DetectionsFormat& format) {
  std::error_code error;
  std::vector<LabelFile> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = lower_case(entry.path().filename().string());
    if (!name.ends_with(".txt") || name.starts_with('.') || name == "classes.txt") continue;
    files.push_back({entry.path(), read_lines(entry.path())});
  }
  if (files.empty()) {
    throw InputError(fmt::format("{}: {}; name a folder of YOLO or KITTI labels, or a file",
                                 folder.string(), error ? error.message() : "it has no .txt file"));
  }
  std::ranges::sort(files, {}, &LabelFile::path);
  return read_label_files(files, format.yolo_confidence);
}

/// A table's title may start with a bracket too.
bool starts_as_json(std::string_view line) {
  const std::size_t next = line.find_first_not_of(" \t", 1);
  return (line.starts_with('{') || line.starts_with('[')) &&
         (next == std::string_view::npos || line.find_first_of("{}[]\"", 1) == next);
}

std::vector<RecordedBox> read_box_file(const std::filesystem::path& path,
                                       const DetectionsFormat& format) {
  std::error_code unreadable;
  if (std::filesystem::is_fifo(path, unreadable)) {
    throw InputError(path.string() + " is a pipe, which can be read only once; save it as a file");
  }
  const LabelFile file{path, read_lines(path)};
  const std::string_view first = file.lines.empty() ? "" : std::string_view(file.lines[0].text);
  if (starts_as_json(first)) return read_coco_boxes(path);
  if (is_label_line(first)) return read_label_files({&file, 1}, format.yolo_confidence);
  return read_box_table(path);
}

std::string find_class_names(const std::filesystem::path& path, const DetectionsFormat& format) {
  if (!format.class_names.empty()) return format.class_names;
  std::error_code unreadable;
  for (const std::string_view name : kClassNameFiles) {
    if (std::filesystem::exists(path / name, unreadable)) return path / name;
  }
  return {};
}

void check_boxes_per_image(const std::vector<RecordedBox>& boxes,
                           const std::filesystem::path& path) {
  using Image = std::tuple<std::int64_t, std::uint32_t, std::string_view, std::uint32_t>;
  std::map<Image, std::size_t> counts;
  for (const RecordedBox& box : boxes) {
    if (++counts[{box.t_ns, box.frame.value_or(0), box.image, box.camera}] <= kMaxBoxesPerImage) {
      continue;
    }
    std::string place = box.image.empty() ? format_seconds(box.t_ns) + " s" : excerpt(box.image);
    if (box.frame) place = fmt::format("frame {}, counted from 0", *box.frame);
    throw InputError(fmt::format(
        "{}: more than {} boxes at {}; check their times, and suppress overlapping boxes",
        path.string(), kMaxBoxesPerImage, place));
  }
}

bool look_normalised(const std::vector<RecordedBox>& boxes) {
  Eigen::AlignedBox2d all;
  for (const RecordedBox& box : boxes) all.extend(box.pixels);
  return !all.isEmpty() && all.max().maxCoeff() < 2;
}

void name_classes(std::vector<RecordedBox>& boxes, const std::filesystem::path& path,
                  const std::string& class_names) {
  const std::vector<std::string> names = read_class_names(class_names);
  for (RecordedBox& box : boxes) {
    const std::optional<double> number = parse_number(box.label);
    if (!number) continue;
    const bool listed = *number >= 0 && *number < static_cast<double>(names.size()) &&
                        *number == std::floor(*number);
    if (!listed || names[static_cast<std::size_t>(*number)].empty()) {
      throw InputError(fmt::format(
          "{}: class {} has no name in {}, which counts from 0 to {}; check --class-names",
          path.string(), excerpt(box.label), class_names, names.size() - 1));
    }
    box.label = names[static_cast<std::size_t>(*number)];
  }
}

}  // namespace

std::vector<RecordedBox> read_detections(const std::filesystem::path& path,
                                         const DetectionsFormat& format) {
  std::error_code unreadable;
  std::vector<RecordedBox> boxes = std::filesystem::is_directory(path, unreadable)
                                       ? read_label_folder(path, format)
                                       : read_box_file(path, format);
  prepare_boxes(boxes, path, find_class_names(path, format));
  return boxes;
}

void prepare_boxes(std::vector<RecordedBox>& boxes, const std::filesystem::path& path,
                   const std::string& class_names) {
  check_boxes_per_image(boxes, path);
  if (!class_names.empty()) name_classes(boxes, path, class_names);
  const bool normalised = look_normalised(boxes);
  for (RecordedBox& box : boxes) {
    box.normalised = box.normalised || normalised;
    if (std::isnan(box.confidence)) box.pixels.setEmpty();
  }
  std::ranges::stable_sort(boxes, {}, &RecordedBox::t_ns);
}

std::optional<std::string> diagnose_corners(const std::vector<RecordedBox>& boxes) {
  const auto reversed = std::ranges::count(boxes, true, &RecordedBox::was_reversed);
  if (2 * reversed <= std::ssize(boxes)) return std::nullopt;
  return fmt::format(
      "in {} of {} boxes, x_max or y_max is less than its minimum. They were read as opposite "
      "corners; if those columns hold a width and a height, add x_min and y_min to them",
      reversed, boxes.size());
}

bool is_image_name(std::string_view file_name) {
  constexpr auto kEndings = std::to_array<std::string_view>(
      {".png", ".jpg", ".jpeg", ".bmp", ".pgm", ".ppm", ".pnm", ".tif", ".tiff", ".webp", ".jp2"});
  const std::string name = lower_case(file_name);
  return std::ranges::any_of(kEndings, [&](auto ending) { return name.ends_with(ending); });
}

std::string image_key(std::string_view file_name) {
  std::string_view key = file_name.substr(file_name.find_last_of("/\\") + 1);
  if (lower_case(key).ends_with(".txt")) key = key.substr(0, key.rfind('.'));
  if (is_image_name(key)) key = key.substr(0, key.rfind('.'));
  if (key.find_first_not_of("0123456789") == std::string_view::npos) {
    while (key.size() > 1 && key.starts_with('0')) key.remove_prefix(1);
  }
  return std::string(key);
}

}  // namespace cairn
