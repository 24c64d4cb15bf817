#pragma once

#include <filesystem>
#include <vector>
#include "core/mapping/merging/map_merging.h"

namespace cairn {

struct MapMergeRequest {
  std::vector<std::filesystem::path> maps;
  std::vector<std::filesystem::path> parents;  ///< Among which to look for the true ones.
  std::filesystem::path output;
  double sigma_m = kUsualMapSigmaM;
};

/// Merges the maps into the first, one after another. Throws InputError if that would be wrong.
void merge_map_files(const MapMergeRequest& request);

}  // namespace cairn
