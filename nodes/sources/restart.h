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

/// Replaces the map of `prior` by the one that the earlier run left. Throws InputError if that is
/// damaged.
void resume_map(const RestartFiles& files, msg::SitePrior& prior, RestartNotes& notes);

/// The same for the start. The last pose is only a hint: the robot may have rolled on, or been
/// carried.
void resume_start(const RestartFiles& files, msg::SitePrior& prior, RestartNotes& notes);

}  // namespace cairn
