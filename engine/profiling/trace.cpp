#include "engine/profiling/trace.h"

#include <fmt/format.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "engine/errors.h"

namespace cairn {

Trace::Trace(std::filesystem::path file) : file_(std::move(file)) {
  if (file_.empty()) return;
  stream_.open(file_);
  if (!stream_) throw InputError("cannot write " + file_.string() + "; give another --trace");
  stream_ << R"([{"name":"process_name","ph":"M","pid":1,"args":{"name":"cairn"}})";
}

void Trace::write(const std::string& node, std::string_view phase, std::uint64_t tick,
                  Stopwatch::time_point start) {
  const std::string event =
      fmt::format(R"({{"name":{},"cat":"{}","ph":"X","pid":1,"tid":{},"ts":{:.3f},"dur":{:.3f},)"
                  R"("args":{{"tick":{}}}}})",
                  nlohmann::json(node).dump(), phase, gettid(), 1e6 * to_seconds(start - origin_),
                  1e6 * to_seconds(Stopwatch::now() - start), tick);
  const std::scoped_lock lock(mutex_);
  stream_ << ",\n" << event;
}

bool Trace::close() {
  return file_.empty() || stream_ << "]\n" << std::flush;
}

}  // namespace cairn
