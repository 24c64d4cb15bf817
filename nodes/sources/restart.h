#pragma once

#include <filesystem>
#include <string>
#include <vector>
#include "schemas/long_term_map.pb.h"

namespace cairn {

/// What an earlier run of the same command has left. Either file may be absent.
struct RestartFiles {
  std::filesystem::path own_map;
  std::filesystem::path last_pose;
};

/// What to tell the user.
struct RestartNotes {
  std::vector<std::string> summary{};
  std::vector<std::string> warnings{};
};

/// Replaces the map and the start of `prior` by those that the earlier run left. Its last pose is
/// only a hint: the robot may have rolled on, or been carried. Throws InputError for a damaged map.
RestartNotes resume_from(const RestartFiles& files, msg::SitePrior& prior);

}  // namespace cairn
