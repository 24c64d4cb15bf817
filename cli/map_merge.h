#pragma once

#include <filesystem>

namespace cairn {

struct MapMergeRequest {
  std::filesystem::path first;
  std::filesystem::path second;
  std::filesystem::path parent;  ///< Empty if the maps have none in common.
  std::filesystem::path output;
};

void merge_map_files(const MapMergeRequest& request);

}  // namespace cairn
