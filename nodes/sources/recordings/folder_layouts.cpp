#include "nodes/sources/recordings/folder_layouts.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/errors.h"
#include "io/text/numbers.h"
#include "nodes/sources/recordings/image_lists.h"
#include "nodes/sources/recordings/times_file.h"

namespace cairn {
namespace {

std::vector<FileFrame> frames_at_rate(const NumberedPairs& pairs, double rate_hz) {
  std::vector<FileFrame> frames;
  for (const auto& [number, files] : pairs) {
    frames.push_back({std::llround(1e9 * static_cast<double>(number) / rate_hz), files});
  }
  return frames;
}

bool is_named_by_time(const NamedImage& image) {
  constexpr double kMaxFrameNumber = 1e7;
  return image.stamp.text.find('.') != std::string::npos ||
         parse_number(image.stamp.text).value_or(0) > kMaxFrameNumber;
}

/// Times come from a file, or else from the images' names, or else from a rate.
void list_two_folders(const PathPair& folders, const RecordingRequest& request,
                      FileListing& listing) {
  constexpr double kAssumedRateHz = 10;
  const std::vector<NamedImage> left = list_named_images(folders[0]);
  if (std::ranges::any_of(left, is_named_by_time)) {
    check_no_rate(request, "a folder of images named by time");
    add_timed_images({left, list_named_images(folders[1])}, folders, listing);
    return;
  }
  const NumberedPairs pairs = pair_numbered_images(folders);
  if (request.fixes.rate_hz > 0) {
    listing.frames = frames_at_rate(pairs, request.fixes.rate_hz);
    return;
  }
  for (const char* name : {"times.txt", "timestamps.txt"}) {
    const std::filesystem::path file = request.input / name;
    if (!exists(file)) continue;
    const auto times = read_frame_times(file, request.keep_bad_times, listing.warnings);
    listing.frames = frames_at_times(pairs, times, file);
    return;
  }
  listing.frames = frames_at_rate(pairs, kAssumedRateHz);
  listing.warnings.push_back(fmt::format(
      "{} has no times.txt, so frames are taken to come at {} Hz; add one, or give --rate",
      request.input.string(), kAssumedRateHz));
}

void list_kitti_raw(const PathPair& cameras, const RecordingRequest& request,
                    FileListing& listing) {
  check_no_rate(request, "a KITTI raw drive");
  const NumberedPairs pairs = pair_numbered_images({cameras[0] / "data", cameras[1] / "data"});
  const auto frames_of = [&](const std::filesystem::path& camera) {
    const std::filesystem::path file = camera / "timestamps.txt";
    return frames_at_times(pairs, read_frame_times(file, request.keep_bad_times, listing.warnings),
                           file);
  };
  listing.frames = frames_of(cameras[0]);
  if (!exists(cameras[1] / "timestamps.txt")) return;
  const std::vector<FileFrame> right = frames_of(cameras[1]);
  for (std::size_t i = 0; i < right.size(); ++i) {
    listing.frames[i].skew_ns = right[i].t_ns - listing.frames[i].t_ns;
  }
}

/// The rows of data.csv, or without it the files of data/.
std::vector<NamedImage> euroc_images(const std::filesystem::path& camera) {
  const std::filesystem::path table = camera / "data.csv";
  if (!exists(table)) return list_named_images(camera / "data");
  std::vector<NamedImage> images;
  for (const TextLine& line : read_lines(table)) {
    const std::vector<std::string_view> cells = split_words(line.text, ",;\t\"");
    if (cells.empty()) continue;
    const std::string stamp(trimmed(cells[0]));
    if (images.empty() && !parse_number(stamp)) continue;  // A title or the header.
    if (cells.size() < 2) fail_at(table, line.number, "expected a time and a file name");
    images.push_back({{line.number, stamp}, camera / "data" / trimmed(cells[1])});
  }
  return images;
}

void list_euroc(const PathPair& cameras, const RecordingRequest& request, FileListing& listing) {
  check_no_rate(request, "a EuRoC folder");
  add_timed_images({euroc_images(cameras[0]), euroc_images(cameras[1])},
                   {cameras[0] / "data.csv", cameras[1] / "data.csv"}, listing);
}

/// The lines of rgb.txt or depth.txt, each a time and a file.
std::vector<NamedImage> tum_images(const std::filesystem::path& table) {
  std::vector<NamedImage> images;
  for (const TextLine& line : read_lines(table)) {
    const std::size_t end = line.text.find_first_of(" \t");
    if (end == std::string::npos) fail_at(table, line.number, "expected a time and a file name");
    images.push_back({{line.number, line.text.substr(0, end)},
                      table.parent_path() / trimmed(std::string_view(line.text).substr(end))});
  }
  if (images.empty())
    throw InputError(table.string() + " names no image; write a time and a file on each line");
  return images;
}

/// The folders may have any of the usual names. With `left_only`, the depths are not used.
std::optional<FileListing> list_colour_and_depth(const RecordingRequest& request) {
  const auto find = [&](std::initializer_list<const char*> names) {
    const auto* found =
        std::ranges::find_if(names, [&](const char* name) { return exists(request.input / name); });
    return found == names.end() ? std::filesystem::path() : request.input / *found;
  };
  const PathPair tables{find({"rgb.txt"}), find({"depth.txt"})};
  const bool is_tum = !tables[0].empty() && !tables[1].empty();
  PathPair paths =
      is_tum ? tables
             : PathPair{find({"rgb", "color", "colour", "RGB", "Color", "images", "image"}),
                        find({"depth", "depths", "Depth", "aligned_depth"})};
  if (paths[0].empty() || paths[1].empty()) return std::nullopt;
  FileListing listing{.format = is_tum ? "TUM RGB-D" : "folders of colour and depth",
                      .has_depth = !request.left_only};
  if (request.left_only) paths[1] = paths[0];
  if (is_tum) {
    check_no_rate(request, "a TUM RGB-D folder");
    add_timed_images({tum_images(paths[0]), tum_images(paths[1])}, paths, listing);
  } else {
    list_two_folders(paths, request, listing);
  }
  std::erase_if(listing.frames, [](const FileFrame& frame) { return frame.files[0].empty(); });
  return listing;
}

struct FolderLayout {
  const char* format;
  const char* left;
  const char* right;
  void (*list)(const PathPair&, const RecordingRequest&, FileListing&);
  int kitti_left_camera = 0;
};

constexpr std::array<FolderLayout, 8> kFolderLayouts{{
    {"KITTI odometry", "image_0", "image_1", list_two_folders},
    {"KITTI odometry, colour", "image_2", "image_3", list_two_folders, 2},
    {"KITTI raw", "image_00", "image_01", list_kitti_raw},
    {"KITTI raw, colour", "image_02", "image_03", list_kitti_raw, 2},
    {"EuRoC or TUM-VI", "mav0/cam0", "mav0/cam1", list_euroc},
    {"EuRoC or TUM-VI", "cam0", "cam1", list_euroc},
    {"left/ and right/", "left", "right", list_two_folders},
    {"left/ and right/", "Left", "Right", list_two_folders},
}};

}  // namespace

std::optional<FileListing> list_image_folder(const RecordingRequest& request) {
  if (!is_directory(request.input)) return std::nullopt;
  if (request.fixes.asks_for_depth()) return list_colour_and_depth(request);
  for (const FolderLayout& layout : kFolderLayouts) {
    if (!is_directory(request.input / layout.left)) continue;
    FileListing listing{.format = layout.format, .kitti_left_camera = layout.kitti_left_camera};
    const char* right = request.left_only ? layout.left : layout.right;
    if (!exists(request.input / right)) {
      throw InputError(fmt::format(
          "{} has {} but no {}; add the right camera's images, or use the `mono` pipeline",
          request.input.string(), layout.left, right));
    }
    layout.list({request.input / layout.left, request.input / right}, request, listing);
    return listing;
  }
  if (auto listing = list_colour_and_depth(request)) return listing;
  if (!request.left_only || list_named_images(request.input).empty()) return std::nullopt;
  FileListing listing{.format = "images of one camera"};
  list_two_folders({request.input, request.input}, request, listing);
  return listing;
}

}  // namespace cairn
