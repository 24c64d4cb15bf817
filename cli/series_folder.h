#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/run_record.h"

namespace cairn {

inline constexpr const char* kPlaceKey = "its place in the list";

/// The results of a series, a folder for each deployment. A deployment runs in a hidden folder and
/// gets its name in one rename, so that a named folder is complete however the program ended.
class SeriesFolder {
 public:
  /// Creates the folder and keeps other series out of it.
  explicit SeriesFolder(std::filesystem::path root);
  ~SeriesFolder();
  SeriesFolder(const SeriesFolder&) = delete;
  SeriesFolder& operator=(const SeriesFolder&) = delete;

  [[nodiscard]] std::filesystem::path results(const std::string& name) const;

  /// The number in its series of the deployment in `results`; empty if no series made it.
  [[nodiscard]] static std::string place_of(const std::filesystem::path& results);

  /// Rejects finished deployments that are not among `names`.
  void require_only(const std::vector<std::string>& names) const;

  /// Whether `name` is finished. Rejects results that were not made as `record` says.
  [[nodiscard]] bool holds(const std::string& name, const RunRecord& record) const;

  /// Rejects finished results that started from another map than the one with this fingerprint.
  void require_map(const std::string& name, const std::string& map_fingerprint) const;

  /// Discards what an interrupted run left, and gives the folder to run `name` in.
  [[nodiscard]] std::filesystem::path begin(const std::string& name) const;

  void commit(const std::string& name, RunRecord record, const std::string& map_fingerprint) const;

 private:
  std::filesystem::path root_;
  int lock_ = -1;
};

}  // namespace cairn
