#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace cairn::bags {

/// Whether `path` is a bag file, or the folder of one.
bool is_bag(const std::filesystem::path& path);

/// The input that stands for the live topics of ROS 2.
inline constexpr std::string_view kRos2Input = "ros2:";

/// Throws InputError if `flag` names a `topic`, but `path` is no bag.
void check_topic_has_bag(const std::filesystem::path& path, std::string_view topic,
                         std::string_view flag);

/// The file itself, or the parts of the bag in a folder: those that its metadata.yaml lists, or
/// else NAME_0, NAME_1 and so on. Adds a warning for each part that is missing.
std::vector<std::filesystem::path> find_bag_files(const std::filesystem::path& path,
                                                  std::set<std::string>& warnings);

}  // namespace cairn::bags
