#include <sys/mman.h>

#include <array>
#include "engine/plugin.h"

namespace {

struct CrashOptions {
  std::string how;
};

int recurse(const volatile char* outer) {
  const std::array<volatile char, 4096> frame{*outer};
  return frame[0] == 0 ? recurse(frame.data()) + frame[1] : 0;
}

class CrashNode : public cairn::Node {
 public:
  explicit CrashNode(CrashOptions options) : options_(std::move(options)) {}

  void process(cairn::Tick& tick) override {
    const char zero = 0;
    if (tick.sequence() < 3) return;
    if (options_.how == "abort") std::abort();
    if (options_.how == "stack") tick.count("depth", recurse(&zero));
    *static_cast<volatile int*>(mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) =
        1;
  }

 private:
  CrashOptions options_;
};

}  // namespace

CAIRN_PLUGIN(cairn::with_options<CrashNode>(
    {.name = "crash", .help = "Crashes."},
    cairn::ParameterTable<CrashOptions>().add("how", &CrashOptions::how, "write, abort or stack")))
