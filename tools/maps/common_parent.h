#pragma once

#include <span>
#include "core/mapping/site_prior.h"

namespace cairn {

struct NamedMap {
  std::string name;
  LongTermMap map;
};

/// What two maps have in common. With neither field, they are unrelated.
struct CommonParent {
  const NamedMap* given = nullptr;
  bool is_missing = false;  ///< They are related, but no one map at hand is their parent.
};

/// Looks among the `candidates` for the map that both descend from most recently. Throws InputError
/// if there are candidates and none is right.
CommonParent find_common_parent(const NamedMap& first, const NamedMap& second,
                                std::span<const NamedMap> candidates, double sigma_m);

}  // namespace cairn
