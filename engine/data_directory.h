#pragma once

#include <filesystem>

namespace cairn {

/// The `share/cairn` folder nearest to the running program, in a build tree or an installation.
/// Its `pipelines` folder holds the predefined pipelines and class priors.
inline std::filesystem::path data_directory() {
  const auto program_folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (auto folder = program_folder; folder.has_relative_path(); folder = folder.parent_path()) {
    std::error_code unreadable;
    if (is_directory(folder / "share/cairn", unreadable)) return folder / "share/cairn";
  }
  return program_folder.parent_path() / "share/cairn";
}

}  // namespace cairn
