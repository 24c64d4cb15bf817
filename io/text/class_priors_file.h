#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "core/estimation/factor_graph.h"

namespace cairn {

using ClassPriors = std::map<std::string, ShapePrior>;

/// Reads one TOML table per class:
///
///     [bench]
///     extents_m = [1.8, 0.6, 0.85]
///     sigmas_m = [0.3, 0.1, 0.14]
ClassPriors read_class_priors(const std::filesystem::path& path);

/// A class of `more` replaces one of the same name, in any letter case.
void add_class_priors(const ClassPriors& more, ClassPriors& priors);

/// As `read_class_priors` reads them, to three digits.
std::string format_class_priors(const ClassPriors& priors);

}  // namespace cairn
