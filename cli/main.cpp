#include <mimalloc.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <cstdio>

#include <google/protobuf/stubs/logging.h>
#include <cstdlib>
#include "cli/commands.h"
#include "core/estimation/solver_log.h"
#include "engine/config/diagnostics.h"
#include "engine/errors.h"
#include "engine/runtime/crash_report.h"
#include "io/images/opencv_threads.h"

namespace cairn {
namespace {

constexpr int kExitFailed = 1;
constexpr int kExitBadInput = 2;

void add_commands(CLI::App& app) {
  add_run_command(app);
  add_series_command(app);
  add_inspect_command(app);
  add_report_command(app);
  add_check_command(app);
  add_graph_command(app);
  add_nodes_command(app);
  add_completion_command(app);
  add_profile_command(app);
  add_map_command(app);
  add_keys_command(app);
  add_eval_command(app);
  add_simulate_command(app);
}

void log_to_stderr() {
  spdlog::set_default_logger(spdlog::stderr_color_mt("cairn"));
  // On a terminal, a log line first wipes the progress bar.
  spdlog::set_pattern(isatty(STDERR_FILENO) != 0 ? "\r\033[K%^%l%$: %v" : "%l: %v");
}

/// Their lines name places in their own source. Cairn reports each fault in the user's terms
/// instead.
void silence_libraries() {
  silence_solver();
  google::protobuf::SetLogHandler(nullptr);
  // Video is loaded later, and reads this. A user's own setting stands.
  setenv("OPENCV_FFMPEG_LOGLEVEL", "-8", 0);
}

/// A long run leaves glibc's heap full of holes, and Ceres's many small blocks then miss the cache;
/// mimalloc keeps them together. Freed memory is kept for a while, since each frame needs the same
/// again and the page faults would cost more than decoding it.
void keep_freed_memory() {
  constexpr int kKeptMs = 250;
  mi_option_set_default(mi_option_decommit_delay, kKeptMs);
  mi_option_set_default(mi_option_segment_decommit_delay, kKeptMs);
}

void check_command_name(CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (word.starts_with('-') || std::ranges::count(names, word) > 0) return;
  throw InputError(unknown_name("command", word, names));
}

int dispatch(int argc, char** argv) {
  CLI::App app("Cairn: long-term object-visual SLAM", "cairn");
  app.set_version_flag("--version", "cairn " CAIRN_VERSION);
  app.require_subcommand(1);
  add_commands(app);
  if (argc < 2) {
    std::cerr << app.help();
    return kExitBadInput;
  }
  check_command_name(app, argv[1]);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kExitBadInput;
  }
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
  return 0;
}

}  // namespace
}  // namespace cairn

int main(int argc, char** argv) {
  cairn::keep_freed_memory();
  cairn::keep_opencv_on_calling_thread();
  cairn::log_to_stderr();
  cairn::silence_libraries();
  cairn::report_crashes();
  try {
    return cairn::dispatch(argc, argv);
  } catch (const cairn::InputError& error) {
    spdlog::error("{}", error.what());
    return cairn::kExitBadInput;
  } catch (const std::exception& error) {
    spdlog::error("{}", error.what());
    return cairn::kExitFailed;
  }
}
