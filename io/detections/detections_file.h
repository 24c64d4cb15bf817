#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace cairn {

inline constexpr std::size_t kMaxBoxesPerImage = 1000;

/// A box as the detector wrote it, in pixels of the recorded image. Its frame is told by `image`,
/// else by `frame`, else by `t_ns`; all boxes of a file use the same one.
struct RecordedBox {
  std::int64_t t_ns = 0;
  std::uint32_t camera = 0;
  std::string label{};
  double confidence = 1;
  Eigen::AlignedBox2d pixels{};          ///< Empty if the detector wrote NaN.
  bool normalised = false;               ///< `pixels` holds shares of the image's size.
  std::optional<std::uint32_t> frame{};  ///< Position in the recording, from 0.
  std::string image{};                   ///< An `image_key`.
  bool was_reversed = false;             ///< Its corners were put right.
  Eigen::Vector2i image_size{0, 0};      ///< As the file states it; 0 if it does not.
  bool is_rectified = false;             ///< It was found in the rectified image instead.

  [[nodiscard]] bool has_time() const { return !frame && image.empty(); }
};

/// Cairn counts from the centre of the first pixel. This is for a box that counts from its corner.
inline Eigen::AlignedBox2d from_pixel_corners(const Eigen::AlignedBox2d& box) {
  return box.isEmpty() ? box : box.translated(Eigen::Vector2d::Constant(-0.5));
}

struct DetectionsFormat {
  /// Names for classes that are numbers; see `read_class_names`.
  std::string class_names{};
  /// The column of a YOLO line that holds the confidence: "auto", "last" or "second".
  std::string yolo_confidence = "auto";
};

/// The boxes of a file or folder in any format of docs/guides/detections.md, which is recognised
/// from its content. They are in order of time, with reversed corners put right. Throws InputError.
std::vector<RecordedBox> read_detections(const std::filesystem::path& path,
                                         const DetectionsFormat& format = {});

/// What the boxes of every source go through: refuses too many in one image, names numbered classes
/// if there are `class_names`, marks normalised coordinates and sorts by time. `path` is for
/// messages.
void prepare_boxes(std::vector<RecordedBox>& boxes, const std::filesystem::path& path,
                   const std::string& class_names);

/// A warning if most corners were reversed, as when their columns hold a width and a height.
std::optional<std::string> diagnose_corners(const std::vector<RecordedBox>& boxes);

/// What an image and its labels have in common: the name without folders, the ending of an image or
/// text file and, if it is a number, leading zeros.
std::string image_key(std::string_view file_name);

/// Whether the name ends as an image file's does.
bool is_image_name(std::string_view file_name);

}  // namespace cairn
