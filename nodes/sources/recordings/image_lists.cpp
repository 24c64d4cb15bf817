#include "nodes/sources/recordings/image_lists.h"

#include <fmt/format.h>

#include <algorithm>

#include <set>
#include "engine/errors.h"
#include "io/detections/detections_file.h"
#include "io/text/numbers.h"
#include "nodes/sources/recordings/depth_check.h"
#include "nodes/sources/recordings/frame_times.h"
#include "nodes/sources/recordings/times_file.h"

namespace cairn {
namespace {

/// Of equally long ones the last, since "cam0_7" is frame 7.
std::string number_in(std::string_view name, bool longest) {
  std::string_view chosen;
  for (std::size_t at = 0; (at = name.find_first_of("0123456789", at)) != std::string_view::npos;) {
    std::string_view number = name.substr(at, name.find_first_not_of("0123456789.", at) - at);
    at += number.size();
    while (number.ends_with('.')) number.remove_suffix(1);
    if (!longest || number.size() >= chosen.size()) chosen = number;
  }
  return std::string(chosen);
}

bool is_png_or_jpeg(const std::filesystem::path& file) {
  const std::string ending = lower_case(file.extension().string());
  return ending == ".png" || ending == ".jpg" || ending == ".jpeg";
}

/// By the longest number in their names, or else by the last.
std::vector<NamedImage> images_by_number(const std::filesystem::path& folder, bool longest) {
  std::map<std::pair<double, std::filesystem::path>, std::string> stamps;
  for (const std::filesystem::path& file : std::filesystem::directory_iterator(folder)) {
    if (!is_image_name(file.filename().string())) continue;
    const std::string stem = file.stem().string();
    const std::string stamp = number_in(stem, longest);
    const std::optional<double> number = parse_number(stamp);
    if (number && !stem.starts_with('.')) stamps[{*number, file}] = stamp;
  }
  // Beside a PNG or JPEG frame, a file of another kind mostly holds its depths or a mask.
  const auto is_common = [](const auto& entry) { return is_png_or_jpeg(entry.first.second); };
  if (!std::ranges::all_of(stamps, is_common)) {
    std::set<double> taken;
    for (const auto& entry : stamps) {
      if (is_common(entry)) taken.insert(entry.first.first);
    }
    std::erase_if(stamps, [&](const auto& entry) {
      return !is_common(entry) && taken.contains(entry.first.first);
    });
  }
  std::vector<NamedImage> images;
  images.reserve(stamps.size());
  for (const auto& [key, stamp] : stamps)
    images.push_back({{images.size() + 1, stamp}, key.second});
  return images;
}

bool has_repeats(const std::vector<NamedImage>& images) {
  const auto stamp_of = [](const NamedImage& image) -> const std::string& {
    return image.stamp.text;
  };
  return std::ranges::adjacent_find(images, {}, stamp_of) != images.end();
}

/// Nothing unless every name holds a time that is written in several parts.
std::optional<std::vector<NamedImage>> by_time_in_names(std::vector<NamedImage> images) {
  for (NamedImage& image : images) {
    const std::optional<std::string> time = time_in_name(image.file.stem());
    if (!time) return std::nullopt;
    image.stamp.text = *time;
  }
  std::ranges::stable_sort(images, {},
                           [](const NamedImage& image) { return parse_seconds(image.stamp.text); });
  return images;
}

struct TimedImages {
  std::vector<std::int64_t> times_ns;
  std::vector<std::filesystem::path> files;
};

TimedImages in_order_of_time(const std::vector<NamedImage>& images,
                             const std::filesystem::path& origin,
                             std::vector<std::string>& warnings) {
  std::vector<TextLine> stamps(images.size());
  std::ranges::transform(images, stamps.begin(), &NamedImage::stamp);
  const std::vector<std::int64_t> times = parse_stamps(origin, stamps, warnings);
  std::map<std::int64_t, std::filesystem::path> files;
  for (std::size_t i = 0; i < times.size(); ++i) files.emplace(times[i], images[i].file);
  if (!std::ranges::is_sorted(times)) {
    warnings.push_back(origin.string() + " goes back in time; its images are played in order");
  }
  if (files.size() < times.size()) {
    warnings.push_back(fmt::format("skipped {} images of {} whose time repeats",
                                   times.size() - files.size(), origin.string()));
  }
  TimedImages sorted;
  for (auto& [t_ns, file] : files) {
    sorted.times_ns.push_back(t_ns);
    sorted.files.push_back(std::move(file));
  }
  return sorted;
}

}  // namespace

std::vector<NamedImage> list_named_images(const std::filesystem::path& folder) {
  std::vector<NamedImage> images = images_by_number(folder, true);
  if (has_repeats(images)) {
    // The longest number may be a date that the frames share, as in "20240501_0007".
    std::vector<NamedImage> by_last = images_by_number(folder, false);
    if (!has_repeats(by_last)) images = std::move(by_last);
  }
  std::optional<std::vector<NamedImage>> timed = by_time_in_names(images);
  if (!timed || images.empty() || has_repeats(*timed)) return images;
  const bool is_part_of_time = images[0].stamp.text.size() >= std::string_view("1714557659").size();
  const bool number_serves =
      !is_part_of_time && !has_repeats(images) &&
      std::ranges::equal(images, *timed, {}, &NamedImage::file, &NamedImage::file);
  return number_serves ? images : *timed;
}

void warn_of_odd_order(FileListing& listing) {
  const auto goes_back = [](const FileFrame& a, const FileFrame& b) {
    return a.files[0].native().size() == b.files[0].native().size() && b.files[0] < a.files[0];
  };
  const auto odd = std::ranges::adjacent_find(listing.frames, goes_back);
  if (odd == listing.frames.end()) return;
  listing.warnings.push_back(
      fmt::format("{} is played after {}, against the order of their names; if that is wrong, name "
                  "the images by one number",
                  std::next(odd)->files[0].string(), odd->files[0].filename().string()));
}

void warn_of_unused_files(FileListing& listing) {
  const std::set<std::string> kNoImages{".csv", ".json", ".txt", ".xml", ".yaml", ".yml"};
  std::map<std::filesystem::path, std::set<std::filesystem::path>> used;
  for (const FileFrame& frame : listing.frames) {
    for (const std::filesystem::path& file : frame.files)
      used[file.parent_path()].insert(file.filename());
  }
  for (const auto& [folder, names] : used) {
    std::set<std::string> unused;
    std::error_code unreadable;
    for (const std::filesystem::path& file :
         std::filesystem::directory_iterator(folder, unreadable)) {
      const std::string stem = file.stem().string();
      if (!is_png_or_jpeg(file) && !names.contains(file.filename()) && !stem.starts_with('.') &&
          !number_in(stem, true).empty() &&
          !kNoImages.contains(lower_case(file.extension().string())) &&
          is_regular_file(file, unreadable))
        unused.insert(file.filename());
    }
    if (unused.empty()) continue;
    listing.warnings.push_back(fmt::format(
        "ignored {} numbered files in {}, such as {}; if they are frames, convert them to PNG",
        unused.size(), folder.string(), excerpt(*unused.begin())));
  }
}

NumberedPairs pair_numbered_images(const PathPair& folders) {
  NumberedPairs pairs;
  for (const int side : {0, 1}) {
    for (const NamedImage& image : list_named_images(folders.at(side))) {
      const double number = std::min(parse_number(image.stamp.text).value_or(0), 1e18);
      std::filesystem::path& slot = pairs[static_cast<std::size_t>(number)].at(side);
      if (!slot.empty()) {
        throw InputError(fmt::format("{} and {} are the same frame; remove or rename one",
                                     slot.string(), image.file.string()));
      }
      slot = image.file;
    }
  }
  return pairs;
}

std::vector<FileFrame> frames_at_times(const NumberedPairs& pairs,
                                       const std::vector<std::int64_t>& times_ns,
                                       const std::filesystem::path& times_file) {
  std::vector<FileFrame> frames;
  for (const auto& [number, files] : pairs) {
    const std::size_t index = pairs.size() == times_ns.size() ? frames.size() : number;
    if (index >= times_ns.size()) {
      throw InputError(fmt::format("{} has {} times, none for image {}; give one line per frame",
                                   times_file.string(), times_ns.size(), number));
    }
    frames.push_back({times_ns[index], files});
  }
  return frames;
}

void add_timed_images(const std::array<std::vector<NamedImage>, 2>& sides, const PathPair& origins,
                      FileListing& listing) {
  const TimedImages left = in_order_of_time(sides[0], origins[0], listing.warnings);
  const TimedImages right =
      origins[1] == origins[0] ? left : in_order_of_time(sides[1], origins[1], listing.warnings);
  const std::int64_t tolerance_ns = listing.has_depth ? kMaxDepthSkewNs : kMaxSkewNs;
  bool paired = false;
  for (const auto& [l, r] : pair_by_time(left.times_ns, right.times_ns, tolerance_ns)) {
    FileFrame& frame = listing.frames.emplace_back();
    if (r) frame = {right.times_ns[*r], {{{}, right.files[*r]}}};
    if (!l) continue;
    if (r) frame.skew_ns = frame.t_ns - left.times_ns[*l];
    frame.t_ns = left.times_ns[*l];
    frame.files[0] = left.files[*l];
    paired = paired || r;
  }
  if (paired || left.files.empty() || right.files.empty()) return;
  throw InputError(fmt::format(
      "no time of {} (from {} s) is within {} ms of one of {} (from {} s); the cameras must be "
      "triggered together and share a clock",
      origins[0].string(), format_seconds(left.times_ns[0]), tolerance_ns / 1'000'000,
      origins[1].string(), format_seconds(right.times_ns[0])));
}

}  // namespace cairn
