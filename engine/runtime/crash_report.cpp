#include "engine/runtime/crash_report.h"

#include <unistd.h>
#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <memory>
#include <string_view>
#include <tuple>
#include <utility>

namespace cairn {
namespace {

std::atomic<bool> reports_crashes = false;
// This model needs no allocation on first use, which a signal handler could not afford.
[[gnu::tls_model("initial-exec")]] thread_local const char* working_for = nullptr;

/// A node that has overflowed the stack leaves none for the handler.
class HandlerStack {
 public:
  HandlerStack() {
    const stack_t stack{.ss_sp = bytes_.get(), .ss_flags = 0, .ss_size = sizeof(Bytes)};
    sigaltstack(&stack, nullptr);
  }
  HandlerStack(const HandlerStack&) = delete;
  HandlerStack& operator=(const HandlerStack&) = delete;
  ~HandlerStack() {
    const stack_t none{.ss_sp = nullptr, .ss_flags = SS_DISABLE, .ss_size = 0};
    sigaltstack(&none, nullptr);
  }

 private:
  using Bytes = std::array<char, 65536>;
  std::unique_ptr<Bytes> bytes_ = std::make_unique<Bytes>();
};

void on_fatal_signal(int signal) {
  if (working_for != nullptr) {
    const std::array<std::string_view, 5> parts{
        "error: node ", working_for, " crashed with SIG", sigabbrev_np(signal),
        ". That is a fault in its code; if it comes from a plugin, rebuild or mend that\n"};
    for (const std::string_view part : parts)
      std::ignore = write(STDERR_FILENO, part.data(), part.size());
  }
  std::raise(signal);  // Now with the default action, so that there is a core dump.
}

}  // namespace

void report_crashes() {
  struct sigaction action {};
  action.sa_handler = on_fatal_signal;
  action.sa_flags = static_cast<int>(SA_ONSTACK | SA_RESETHAND);
  for (const int signal : {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGTRAP})
    sigaction(signal, &action, nullptr);
  reports_crashes = true;
}

WorkingFor::WorkingFor(const std::string& node) : outer_(std::exchange(working_for, node.c_str())) {
  if (!reports_crashes) return;
  thread_local const HandlerStack stack;
}

WorkingFor::~WorkingFor() {
  working_for = outer_;
}

}  // namespace cairn
