#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <string_view>

#include "engine/errors.h"

namespace cairn {

/// Each fuzzer defines this. It may throw InputError; any other exception is a finding.
void fuzz(std::string_view bytes);

/// Reports a finding unless `holds`.
inline void require(bool holds) {
  if (!holds) std::abort();
}

/// A file in memory that holds `bytes` until the next call.
inline std::filesystem::path as_file(std::string_view bytes) {
  static const int descriptor = memfd_create("input", 0);
  require(ftruncate(descriptor, 0) == 0);
  require(pwrite(descriptor, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  return "/proc/self/fd/" + std::to_string(descriptor);
}

}  // namespace cairn

// libFuzzer fixes the name, and a fuzzer includes this header once.
// NOLINTNEXTLINE(readability-identifier-naming,misc-definitions-in-headers)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    cairn::fuzz({reinterpret_cast<const char*>(data), size});
  } catch (const cairn::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
