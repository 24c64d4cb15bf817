#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <string>
#include <string_view>

#include "engine/profiling/clocks.h"

namespace cairn {

/// Streams spans to a file in Chrome's trace format, which Perfetto opens. Thread-safe.
class Trace {
 public:
  /// Writes nothing if `file` is empty.
  explicit Trace(std::filesystem::path file);

  /// A span on the calling thread that ends now.
  void add(const std::string& node, std::string_view phase, std::uint64_t tick,
           Stopwatch::time_point start) {
    if (!file_.empty()) write(node, phase, tick, start);
  }

  /// Completes the file, and tells whether all of it was written.
  bool close();

 private:
  void write(const std::string& node, std::string_view phase, std::uint64_t tick,
             Stopwatch::time_point start);

  const std::filesystem::path file_;
  const Stopwatch::time_point origin_ = Stopwatch::now();
  std::mutex mutex_;
  std::ofstream stream_;
};

}  // namespace cairn
