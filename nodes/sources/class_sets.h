#pragma once

#include "io/text/class_priors_file.h"

namespace cairn {

/// The value of --classes: between commas, predefined sets, files, and `+NAME` for a class of
/// unknown size. Later ones win. Throws InputError.
ClassPriors read_class_list(const std::string& list);

}  // namespace cairn
