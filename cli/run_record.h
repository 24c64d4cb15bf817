#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "cli/run_pipeline.h"

namespace cairn {

/// What decides a run's results, under names that a user knows, such as "--classes" and
/// "tracker.features". Runs with equal records are interchangeable.
using RunRecord = std::map<std::string, std::string>;

/// Holds the flags, the pipeline's contents and a fingerprint of each file that a flag names.
RunRecord record_of(const RunRequest& request);

/// Changes with a file's bytes, or with those of the files directly in a folder. A file over
/// 64 MiB counts by its size alone.
std::string fingerprint(const std::filesystem::path& path);

/// The first difference, for a message; empty if there is none.
std::string first_difference(RunRecord then, RunRecord now);

RunRecord read_record(const std::filesystem::path& file);
void write_record(const std::filesystem::path& file, const RunRecord& record);

}  // namespace cairn
