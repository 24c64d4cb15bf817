#pragma once

#include <map>
#include <string>
#include <vector>
#include "core/estimation/factor_graph.h"

namespace cairn {

/// An object's distribution over classes: how many of its boxes the detector gave each.
struct ClassCounts {
  std::map<std::string, int> boxes;

  void add(const Object& object);
  void add(const ClassCounts& more, int times = 1);

  /// The commonest class. `present` wins a tie.
  [[nodiscard]] std::string likeliest(const std::string& present) const;
  /// The classes but `own` that a detector may well give it next time.
  [[nodiscard]] std::vector<std::string> alternatives_to(const std::string& own) const;
};

}  // namespace cairn
