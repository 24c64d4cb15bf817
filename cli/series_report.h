#pragma once

#include <filesystem>

namespace cairn {

/// Writes report.html for the deployments in the folders below `results`, and gives its path.
/// `truth`, unless empty, is the site folder that `cairn eval series` takes.
std::filesystem::path write_series_report(const std::filesystem::path& results,
                                          const std::filesystem::path& truth = {});

}  // namespace cairn
