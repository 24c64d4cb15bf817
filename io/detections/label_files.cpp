#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/errors.h"
#include "io/detections/detection_formats.h"
#include "io/text/number_style.h"
#include "io/text/numbers.h"

namespace cairn {
namespace {

enum class LabelKind { kNone, kMot, kYolo, kKittiObject, kKittiTracking };

/// Empty cells keep their place, except at the end.
std::vector<std::string_view> label_cells(std::string_view line, char separator) {
  std::vector<std::string_view> cells;
  while (line.find_first_not_of(separator) != std::string_view::npos) {
    cells.push_back(line.substr(0, line.find(separator)));
    line.remove_prefix(std::min(line.size(), cells.back().size() + 1));
  }
  return cells;
}

/// The words of a line. Unless commas separate them, they may hold decimal commas.
struct LabelWords {
  std::vector<std::string> words;
  bool spaced = false;

  explicit LabelWords(std::string_view line) {
    const bool semicolons = line.find(';') != std::string_view::npos;
    spaced = !semicolons && split_words(line).size() >= 5 && line.find(", ") == std::string::npos;
    const char separator = semicolons ? ';' : ',';
    for (const std::string_view word : spaced ? split_words(line) : label_cells(line, separator)) {
      std::string bare(trimmed(word));
      std::erase(bare, '"');
      words.push_back(NumberStyle().plain(bare).value_or(bare));
    }
  }

  [[nodiscard]] LabelKind kind() const {
    const std::size_t size = words.size();
    const auto numbers_from = [&](std::ptrdiff_t first) {
      return std::all_of(words.begin() + first, words.end(),
                         [](const std::string& word) { return parse_number(word).has_value(); });
    };
    if (size >= (spaced ? 9 : 6) && size <= 10 && numbers_from(0)) return LabelKind::kMot;
    if (!spaced) return LabelKind::kNone;
    if (size >= 5 && size <= 7 && numbers_from(1)) return LabelKind::kYolo;
    if (size < 15 || size > 18) return LabelKind::kNone;
    const std::ptrdiff_t type = size < 17 ? 0 : 2;
    if (parse_number(words[type]) || !numbers_from(type + 1)) return LabelKind::kNone;
    return type == 0 ? LabelKind::kKittiObject : LabelKind::kKittiTracking;
  }
};

struct LabelLine : LabelWords {
  const std::filesystem::path* path;
  std::size_t line;

  [[nodiscard]] double number(std::size_t i) const {
    return parse_number(words.at(i)).value_or(std::numeric_limits<double>::quiet_NaN());
  }
  [[nodiscard]] Eigen::Vector2d point(std::size_t i) const { return {number(i), number(i + 1)}; }

  /// The first word, which counts frames from `first`, as a position from 0.
  [[nodiscard]] std::uint32_t frame(int first) const {
    const double index = number(0) - first;
    if (index != std::floor(index) || index < 0 || index > 1e9) {
      fail_at(*path, line,
              fmt::format("the frame is {}; this format counts frames from {}", excerpt(words[0]),
                          first));
    }
    return static_cast<std::uint32_t>(index);
  }
};

/// frame, id, x, y, width, height, [score, [class, visibility | x, y, z]]
RecordedBox parse_mot_box(const LabelLine& line) {
  const Eigen::Vector2d corner = line.point(2) - Eigen::Vector2d::Ones();  // Pixels count from 1.
  const bool has_class = line.words.size() == 9 && line.number(7) >= 0;
  const bool has_score = line.words.size() > 6 && line.number(6) != -1;
  return {.label = has_class ? line.words[7] : "0",
          .confidence = has_score ? line.number(6) : 1,
          .pixels = from_pixel_corners(box_between(corner, corner + line.point(4))),
          .frame = line.frame(1)};
}

/// [frame, id,] type, truncated, occluded, alpha, two corners, seven 3D values, [score]
RecordedBox parse_kitti_box(const LabelLine& line, bool tracking) {
  const std::size_t type = tracking ? 2 : 0;
  RecordedBox box{.label = line.words[type],
                  .confidence = line.words.size() > type + 15 ? line.number(type + 15) : 1,
                  .pixels = box_between(line.point(type + 4), line.point(type + 6))};
  if (tracking) box.frame = line.frame(0);
  return box;
}

/// What the sixth word of a YOLO line means, if that is its last.
enum class YoloColumns { kConfidenceLast, kConfidenceSecond, kTrackLast };

/// class, [confidence,] centre, size, [confidence,] [track]
RecordedBox parse_yolo_box(const LabelLine& line, YoloColumns columns) {
  const bool confidence_second = columns == YoloColumns::kConfidenceSecond;
  const bool has_confidence = line.words.size() > (columns == YoloColumns::kTrackLast ? 6 : 5);
  const std::size_t centre = has_confidence && confidence_second ? 2 : 1;
  const Eigen::Vector2d half = line.point(centre + 2) / 2;
  RecordedBox box{.label = line.words[0],
                  .confidence = has_confidence ? line.number(confidence_second ? 1 : 5) : 1,
                  .pixels = box_between(line.point(centre) - half, line.point(centre) + half),
                  .normalised = true};
  if (box.confidence < 0 || box.confidence > 1 || (box.pixels.max().array() > 2).any()) {
    fail_at(*line.path, line.line, "a YOLO label's centre, size and confidence are 0 to 1");
  }
  return box;
}

/// Read in the wrong order, many boxes stick out of the image.
bool yolo_confidence_is_second(const std::vector<LabelLine>& lines, std::string_view choice) {
  if (choice != "auto") return choice == "second";
  const auto misfits = [&](std::size_t centre) {
    return std::ranges::count_if(lines, [&](const LabelLine& line) {
      if (line.words.size() == 5) return false;
      const Eigen::Array2d off_centre = (line.point(centre).array() - 0.5).abs();
      return (off_centre + line.point(centre + 2).array() / 2 > 0.52).any();
    });
  };
  if (std::ranges::none_of(lines, [](const auto& line) { return line.words.size() == 6; })) {
    return false;
  }
  const std::ptrdiff_t if_last = misfits(1);
  const std::ptrdiff_t if_second = misfits(2);
  if (2 * std::min(if_last, if_second) < std::max(if_last, if_second)) return if_second < if_last;
  fail_at(*lines[0].path, lines[0].line,
          "cannot tell whether the confidence is the second number or the last; say which with "
          "--set detections.yolo_confidence=second, or =last");
}

YoloColumns find_yolo_columns(const std::vector<LabelLine>& lines, std::string_view choice) {
  // A confidence of exactly 1 reads the same as a track.
  const auto may_end_in_track = [](const LabelLine& line) {
    return line.words.size() != 6 ||
           (line.number(5) >= 0 && line.number(5) == std::floor(line.number(5)));
  };
  if (choice != "second" && std::ranges::all_of(lines, may_end_in_track))
    return YoloColumns::kTrackLast;
  return yolo_confidence_is_second(lines, choice) ? YoloColumns::kConfidenceSecond
                                                  : YoloColumns::kConfidenceLast;
}

/// Some detectors write logits.
void squash_scores(std::vector<RecordedBox>& boxes) {
  const auto is_logit = [](const auto& box) { return box.confidence < 0 || box.confidence > 1; };
  if (std::ranges::none_of(boxes, is_logit)) return;
  for (RecordedBox& box : boxes) box.confidence = 1 / (1 + std::exp(-box.confidence));
}

std::vector<LabelLine> split_label_lines(std::span<const LabelFile> files) {
  std::vector<LabelLine> lines;
  for (const LabelFile& file : files) {
    for (const TextLine& text : with_plain_numbers(file.path, file.lines)) {
      if (text.text.find_first_not_of(",;") == std::string::npos) continue;
      const LabelLine& line =
          lines.emplace_back(LabelLine{LabelWords(text.text), &file.path, text.number});
      if (line.kind() == LabelKind::kNone || line.kind() != lines[0].kind()) {
        fail_at(file.path, text.number,
                excerpt(text.text) + (lines.size() == 1 ? " is no YOLO or KITTI label"
                                                        : " is not a label like those before it"));
      }
      const bool whole_sequence =
          line.kind() == LabelKind::kMot || line.kind() == LabelKind::kKittiTracking;
      if (whole_sequence && files.size() > 1) {
        throw InputError(file.path.string() + " holds a whole sequence; name one such file");
      }
    }
  }
  return lines;
}

}  // namespace

bool is_label_line(std::string_view line) {
  return LabelWords(line).kind() != LabelKind::kNone;
}

std::vector<RecordedBox> read_label_files(std::span<const LabelFile> files,
                                          std::string_view yolo_confidence) {
  const std::vector<LabelLine> lines = split_label_lines(files);
  if (lines.empty()) return {};
  const LabelKind kind = lines[0].kind();
  const YoloColumns columns = kind == LabelKind::kYolo ? find_yolo_columns(lines, yolo_confidence)
                                                       : YoloColumns::kConfidenceLast;
  std::vector<RecordedBox> boxes;
  for (const LabelLine& line : lines) {
    RecordedBox box = kind == LabelKind::kMot ? parse_mot_box(line)
                      : kind == LabelKind::kYolo
                          ? parse_yolo_box(line, columns)
                          : parse_kitti_box(line, kind == LabelKind::kKittiTracking);
    if (!box.frame) box.image = image_key(line.path->filename().string());
    if (lower_case(box.label) != "dontcare") boxes.push_back(std::move(box));
  }
  squash_scores(boxes);
  return boxes;
}

}  // namespace cairn
