#pragma once

#include <filesystem>

namespace cairn {

struct ReportRequest {
  std::filesystem::path results{};  ///< The folder above the runs' outputs, or a map.
  std::filesystem::path truth{};
  std::filesystem::path floor_plan{};
};

/// Writes report.html in the folder of results, and returns its path.
std::filesystem::path write_series_report(const ReportRequest& request);

}  // namespace cairn
