#include "cli/run_pipeline.h"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <fstream>

#include "cli/builtin_nodes.h"
#include "cli/progress_bar.h"
#include "cli/stop_signal.h"
#include "cli/taps.h"
#include "engine/config/pipeline_file.h"
#include "io/text/atomic_file.h"
#include "nodes/outputs/report/page.h"
#include "nodes/outputs/report/run_log.h"

namespace cairn {
namespace {

bool save_profile(const Profile& profile, const std::filesystem::path& file) {
  std::ofstream stream(file);
  stream << profile_json(profile) << std::flush;
  return stream.good();
}

/// Files next to the page are named alone, since the folder may move.
std::vector<std::string> without_folder(std::vector<std::string> lines,
                                        const std::filesystem::path& page) {
  const std::string folder = " " + page.native().substr(0, page.native().rfind('/') + 1);
  for (std::string& line : lines) {
    for (auto at = line.find(folder); at != std::string::npos; at = line.find(folder, at + 1)) {
      line.replace(at, folder.size(), " ");
    }
  }
  return lines;
}

void complete_reports(const Graph& graph, const RunResult& result) {
  for (const GraphNode& node : graph.nodes) {
    if (node.type.name != "report") continue;
    const auto& page = std::get<std::filesystem::path>(node.parameters.at("path"));
    if (page.empty()) continue;
    if (!report::awaits_outcome(page)) {  // The run failed before its first frame got that far.
      report::Json empty = report::RunLog().to_json();
      empty["title"] = "Run";
      write_file_atomically(page, report::page_with(empty));
    }
    report::add_outcome(page, {{"profile", report::Json::parse(profile_json(result.profile))},
                               {"summary", without_folder(result.summary, page)}});
  }
}

void keep_run(const Graph& graph, const std::optional<Setting>& output, const RunResult& result) {
  if (output &&
      !save_profile(result.profile, std::filesystem::path(output->text) / "profile.json")) {
    throw std::runtime_error("cannot write profile.json in " + output->text);
  }
  complete_reports(graph, result);
}

/// A fault in this must not hide the run's own.
void keep_failed_run(const Graph& graph, const std::optional<Setting>& output,
                     const RunResult& result) {
  try {
    keep_run(graph, output, result);
  } catch (const std::exception& error) {
    spdlog::warn("{}", error.what());
  }
}

/// A run may be given a trajectory that an earlier one left in the same folder.
void copy_odometry_in_the_way(const Arguments& arguments, const Graph& graph) {
  const std::optional<Setting> odometry = arguments.find("odometry");
  for (const GraphNode& node : graph.nodes) {
    if (!odometry || (node.type.name != "trajectory_writer" && node.type.name != "pose_output"))
      continue;
    const auto& written = std::get<std::filesystem::path>(node.parameters.at("path"));
    if (std::error_code absent; equivalent(written, odometry->text, absent))
      spdlog::warn("the run replaces its input {}, which is kept as {}", odometry->text,
                   keep_copy(written, "input").string());
  }
}

}  // namespace

Pipeline load_with_overrides(const std::string& name, const std::vector<std::string>& overrides) {
  Pipeline pipeline = load_pipeline(name);
  for (const std::string& assignment : overrides) apply_override(pipeline, assignment);
  return pipeline;
}

void prepare_output_folder(const std::filesystem::path& folder) {
  std::error_code error;
  create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK | X_OK) != 0) error = {errno, std::generic_category()};
  if (error) {
    reject({folder}, "cannot write results here (" + error.message() + "); give another --output");
  }
}

RunResult run_pipeline(const RunRequest& request) {
  Pipeline pipeline = load_with_overrides(request.pipeline, request.overrides);
  add_taps(pipeline, request);
  const Arguments arguments(pipeline.arguments, request.arguments);
  arguments.require_all();
  const Graph graph = build_graph(pipeline, builtin_node_types(), arguments);
  const std::optional<Setting> output = arguments.find("output");
  if (output) prepare_output_folder(output->text);
  copy_odometry_in_the_way(arguments, graph);

  // A reader of the live poses that goes away must not cost the map.
  if (graph.live) std::signal(SIGPIPE, SIG_IGN);
  const StopSignal stop;
  ProgressBar progress;
  std::optional<RunResult> failed;
  RunOptions options{.threads = request.threads,
                     .stop = &StopSignal::requested(),
                     .on_failure = [&](const RunResult& so_far) { failed = so_far; },
                     .on_stall = [](const std::string& report) { spdlog::warn("{}", report); },
                     .stall_s = request.stall_s,
                     .trace = request.trace};
  if (!graph.live) options.on_progress = [&](auto done, auto total) { progress.show(done, total); };
  RunResult result;
  try {
    result = run_graph(graph, options);
  } catch (const std::exception&) {
    if (failed) keep_failed_run(graph, output, *failed);
    throw;
  }
  keep_run(graph, output, result);
  return result;
}

Graph check_pipeline(const std::string& name_or_file, const std::vector<std::string>& overrides) {
  const Pipeline pipeline = load_with_overrides(name_or_file, overrides);
  return build_graph(pipeline, builtin_node_types(), Arguments(pipeline.arguments, {}));
}

}  // namespace cairn
