#pragma once

#include <stdexcept>

namespace cairn {

/// The user's files or flags are at fault (exit status 2); any other exception is a failed run
/// (status 1). The message names the file, the place, the cause and the fix.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace cairn
