#include "cli/run_pipeline.h"

#include <unistd.h>

#include <cerrno>
#include <fstream>

#include "cli/progress_bar.h"
#include "cli/stop_signal.h"
#include "cli/taps.h"
#include "engine/pipeline_file.h"
#include "nodes/builtin_nodes.h"

namespace cairn {
namespace {

void save_profile(const Profile& profile, const std::filesystem::path& file) {
  std::ofstream stream(file);
  stream << profile_json(profile) << std::flush;
  if (!stream) throw std::runtime_error("cannot write " + file.string());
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

  const StopSignal stop;
  ProgressBar progress;
  RunResult result =
      run_graph(graph, {.threads = request.threads,
                        .stop = &StopSignal::requested(),
                        .on_progress = [&](auto done, auto total) { progress.show(done, total); }});
  if (output) save_profile(result.profile, std::filesystem::path(output->text) / "profile.json");
  return result;
}

Graph check_pipeline(const std::string& name_or_file, const std::vector<std::string>& overrides) {
  const Pipeline pipeline = load_with_overrides(name_or_file, overrides);
  return build_graph(pipeline, builtin_node_types(), Arguments(pipeline.arguments, {}));
}

}  // namespace cairn
