#include "io/bags/bag_files.h"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <regex>
#include "engine/errors.h"
#include "io/bags/storage.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"

namespace cairn::bags {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> bag_files_in(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code unreadable;
  for (const fs::path& file : fs::directory_iterator(folder, unreadable)) {
    // Playing a compressed bag leaves the unpacked file beside it.
    const bool repeats = file.extension() == ".zstd" && exists(folder / file.stem(), unreadable);
    if (!repeats && find_opener(file) != nullptr) files.push_back(file);
  }
  std::ranges::sort(files);
  return files;
}

/// Empty if there is no usable metadata.yaml, as after a recorder was killed.
std::vector<std::string> listed_parts(const fs::path& folder) try {
  const YAML::Node metadata = YAML::Load(read_text(folder / "metadata.yaml"));
  return metadata["rosbag2_bagfile_information"]["relative_file_paths"]
      .as<std::vector<std::string>>();
} catch (const std::runtime_error&) {
  return {};
}

struct BagPart {
  std::string bag;
  std::string number{};
};

/// "drive_12.db3.zstd" is part 12 of "drive". ROS 1 also dates each part anew, as in
/// "drive_2024-05-01-10-00-00_12.bag".
BagPart part_of(fs::path file) {
  static const std::regex kPart(R"((.*?)(_?\d{4}(-\d\d){5})?_(\d+))");
  if (file.extension() == ".zstd" || file.extension() == ".active") file = file.stem();
  const std::string stem = file.stem();
  std::smatch match;
  return std::regex_match(stem, match, kPart) ? BagPart{match[1], match[4]} : BagPart{stem};
}

}  // namespace

bool is_bag(const fs::path& path) {
  std::error_code unreadable;
  if (!is_directory(path, unreadable)) return find_opener(path) != nullptr;
  // A recording of image folders may have a stray bag or database beside them.
  const bool has_folders =
      std::ranges::any_of(fs::directory_iterator(path, unreadable),
                          [&](const auto& entry) { return entry.is_directory(unreadable); });
  return !listed_parts(path).empty() || (!has_folders && !bag_files_in(path).empty());
}

void check_topic_has_bag(const fs::path& path, std::string_view topic, std::string_view flag) {
  if (topic.empty() || is_bag(path)) return;
  throw InputError(fmt::format("{} is for a ROS bag, and {} is none; leave it out", flag,
                               path.empty() ? "there" : path.string()));
}

std::vector<fs::path> find_bag_files(const fs::path& path, std::set<std::string>& warnings) {
  if (find_opener(path) != nullptr) return {path};
  std::vector<fs::path> files;
  for (const std::string& part : listed_parts(path)) {
    fs::path file = path / fs::path(part).filename();  // Early versions list the folder too.
    if (file.extension() == ".zstd" && find_opener(file) == nullptr) file.replace_extension();
    if (find_opener(file) == nullptr) {
      warnings.insert(fmt::format("{} lacks its part {}; the other parts were read", path.string(),
                                  excerpt(part)));
    } else if (std::ranges::count(files, file) == 0) {
      files.push_back(file);
    }
  }
  if (!files.empty()) return files;

  warnings.clear();  // The files were renamed, so the list says nothing about them.
  files = bag_files_in(path);
  if (files.empty()) throw InputError(path.string() + " is not a ROS 1 or ROS 2 bag");
  std::set<double> numbers;
  for (const fs::path& file : files) {
    const BagPart part = part_of(file);
    if (part.bag == part_of(files.front()).bag &&
        numbers.insert(parse_number(part.number).value_or(-1)).second)
      continue;
    throw InputError(fmt::format("{} holds several bags, such as {} and {}; name one",
                                 path.string(), files.front().filename().string(),
                                 file.filename().string()));
  }
  if (*numbers.rbegin() - *numbers.begin() >= static_cast<double>(numbers.size()))
    warnings.insert(path.string() + " lacks some of its numbered parts; the others were read");
  return files;
}

}  // namespace cairn::bags
