#include "cli/series_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

namespace cairn {
namespace {

constexpr const char* kRecordFile = "series.json";
constexpr const char* kUnfinishedFolder = ".unfinished";
constexpr const char* kCarriedMapKey = "the carried map";

[[noreturn]] void reject_mixing(const std::filesystem::path& results, const std::string& cause) {
  reject({results}, cause + "; remove this folder, or give another --output");
}

}  // namespace

SeriesFolder::SeriesFolder(std::filesystem::path root) : root_(std::move(root)) {
  prepare_output_folder(root_);
  lock_ = open(root_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // Other errors mean a file system without locks, which is no reason to refuse the work.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    reject({root_}, "another series is running here; wait for it, or give another --output");
  }
}

SeriesFolder::~SeriesFolder() {
  close(lock_);
}

std::filesystem::path SeriesFolder::results(const std::string& name) const {
  return root_ / name;
}

std::string SeriesFolder::place_of(const std::filesystem::path& results) {
  std::error_code unreadable;
  return exists(results / kRecordFile, unreadable) ? read_record(results / kRecordFile)[kPlaceKey]
                                                   : "";
}

void SeriesFolder::require_only(const std::vector<std::string>& names) const {
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(root_)) {
    if (exists(entry.path() / kRecordFile, unreadable) &&
        std::ranges::count(names, entry.path().filename().string()) == 0) {
      reject_mixing(entry.path(), "this finished deployment is not in the list");
    }
  }
}

bool SeriesFolder::holds(const std::string& name, const RunRecord& record) const {
  const std::filesystem::path folder = results(name);
  if (!exists(folder)) return false;
  if (!exists(folder / kRecordFile)) {
    reject({folder}, "this exists and no series made it; give another --output");
  }
  RunRecord stored = read_record(folder / kRecordFile);
  stored.erase(kCarriedMapKey);
  const std::string difference = first_difference(stored, record);
  if (!difference.empty()) reject_mixing(folder, "made in another way: " + difference);
  return true;
}

void SeriesFolder::require_map(const std::string& name, const std::string& map_fingerprint) const {
  if (read_record(results(name) / kRecordFile)[kCarriedMapKey] == map_fingerprint) return;
  reject_mixing(results(name), "the map that this deployment started from has changed");
}

std::filesystem::path SeriesFolder::begin(const std::string& name) const {
  remove_all(root_ / kUnfinishedFolder);
  return root_ / kUnfinishedFolder / name;
}

void SeriesFolder::commit(const std::string& name, RunRecord record,
                          const std::string& map_fingerprint) const {
  const std::filesystem::path unfinished = root_ / kUnfinishedFolder;
  record[kCarriedMapKey] = map_fingerprint;
  write_record(unfinished / name / kRecordFile, record);
  rename(unfinished / name, results(name));
  remove(unfinished);
}

}  // namespace cairn
