#include <fmt/format.h>

#include <cstdio>

#include "cli/commands.h"
#include "cli/pipeline_flags.h"
#include "cli/series_folder.h"
#include "cli/series_report.h"
#include "cli/stop_signal.h"
#include "engine/config/pipeline_file.h"
#include "nodes/messages/map_file.h"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kDeploymentPlaceholder = "{deployment}";

struct SeriesRequest {
  RunRequest run{"offline"};
  std::string output{};
  std::vector<std::string> deployments{};
  bool no_map = false;
  bool takes_input = false;  ///< The pipeline has the arg `input`, which gets the deployment.
};

struct SeriesStep {
  std::string name;
  RunRequest run;  ///< Without the output folder and the carried map.
  RunRecord record;
};

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

bool names_pipeline(const std::string& word) {
  return word.ends_with(".toml") || std::ranges::count(predefined_pipelines(), word) > 0;
}

/// Gives nothing for --help.
std::optional<SeriesRequest> parse_series(std::span<const std::string> words) {
  SeriesRequest request;
  if (!words.empty() && names_pipeline(words.front())) {
    request.run.pipeline = words.front();
    words = words.subspan(1);
  }
  std::vector<ArgumentEntry> arguments = load_pipeline(request.run.pipeline).arguments;
  const Arguments checked_before_they_become_flags(arguments, {});
  const auto take = [&](const char* name) {
    return std::erase_if(arguments, [&](const auto& entry) { return entry.name == name; }) > 0;
  };
  request.takes_input = take("input");
  if (!take("output")) reject({request.run.pipeline}, "a series needs the arg `output`; add it");

  CLI::App parser("Run deployments in order, each from the last one's map. Repeat it to resume.",
                  "cairn series [PIPELINE]");
  parser.footer("PIPELINE is `offline` unless named. In a flag, {deployment} stands for each one.");
  parser.add_option("DEPLOYMENT", request.deployments, "The recordings, oldest first");
  parser.add_option("--output", request.output, "Gets a folder for each deployment (required)");
  parser.add_flag("--no-map", request.no_map, "Do not carry the map along");
  add_pipeline_flags(parser, arguments, request.run);
  if (!parse_flags(parser, words)) return std::nullopt;
  if (request.output.empty() || request.deployments.empty()) {
    throw InputError("expected cairn series [PIPELINE] --output DIR DEPLOYMENT...");
  }
  if (!request.no_map && !take("map")) {
    reject({request.run.pipeline}, "there is no arg `map` to carry; add it, or give --no-map");
  }
  return request;
}

RunRequest request_for(const SeriesRequest& series, const std::string& deployment) {
  RunRequest run = series.run;
  for (auto& [name, text] : run.arguments) {
    text = replace_all(text, kDeploymentPlaceholder, deployment);
  }
  if (series.takes_input) {
    std::error_code unreadable;
    if (!fs::exists(deployment, unreadable)) {
      reject({deployment}, "there is no such deployment or pipeline; check the path");
    }
    run.arguments["input"] = deployment;
  } else if (run.arguments == series.run.arguments) {
    reject({run.pipeline}, "there is no arg `input`; write {deployment} in the flags that vary");
  }
  return run;
}

std::string deployment_name(const std::string& deployment) {
  if (deployment.empty()) throw InputError("a deployment's path is empty");
  const fs::path path = fs::absolute(deployment).lexically_normal();
  return (path.has_filename() ? path : path.parent_path()).filename();
}

std::vector<SeriesStep> plan_series(const SeriesRequest& series) {
  std::vector<SeriesStep> steps;
  for (const std::string& deployment : series.deployments) {
    const std::string name = deployment_name(deployment);
    if (name.empty() || name.starts_with('.') ||
        std::ranges::count(steps, name, &SeriesStep::name) > 0) {
      reject({deployment}, "results need a name that is unique and not hidden; rename or link it");
    }
    const RunRequest run = request_for(series, deployment);
    RunRecord record = record_of(run);
    record[kPlaceKey] = std::to_string(steps.size() + 1);
    record["--no-map"] = series.no_map ? "true" : "false";
    steps.push_back({name, run, record});
  }
  return steps;
}

/// With no objects to find the robot by, a deployment defines the frame.
void define_frame_if_unmapped(RunRequest& run) {
  const auto start = run.arguments.find("start_pose");
  const auto map = run.arguments.find("map");
  if (start == run.arguments.end() || start->second != "unknown" ||
      (map != run.arguments.end() && !read_map(map->second).objects().empty()))
    return;
  run.arguments.erase(start);
  fmt::print("  There is no map yet, so this start defines its frame.\n");
}

void run_step(SeriesStep step, const std::optional<fs::path>& map, const SeriesFolder& folder) {
  if (map && !exists(*map)) reject({*map}, "this map is missing; remove its folder to remake it");
  const std::string map_fingerprint = map ? fingerprint(*map) : "none";
  if (folder.holds(step.name, step.record)) {
    folder.require_map(step.name, map_fingerprint);
    fmt::print("  Already done.\n");
    return;
  }
  const std::string unfinished = folder.begin(step.name);
  step.run.arguments["output"] = unfinished;
  if (map) step.run.arguments["map"] = *map;
  define_frame_if_unmapped(step.run);
  const RunResult result = run_pipeline(step.run);
  if (!result.profile.interrupted) {
    folder.commit(step.name, step.record, map_fingerprint);
    for (const std::string& line : result.summary) {
      fmt::print("  {}\n", replace_all(line, unfinished, folder.results(step.name).string()));
    }
  }
  if (StopSignal::requested()) {
    throw std::runtime_error("interrupted at " + step.name + "; repeat the command to resume");
  }
}

void run_series(const SeriesRequest& series) {
  const std::vector<SeriesStep> steps = plan_series(series);
  const SeriesFolder folder(series.output);
  // Conflicts are found before hours of work, not after.
  std::vector<std::string> names(steps.size());
  std::ranges::transform(steps, names.begin(), &SeriesStep::name);
  folder.require_only(names);
  const auto done = std::ranges::count_if(
      steps, [&](const SeriesStep& step) { return folder.holds(step.name, step.record); });

  std::optional<fs::path> map;
  for (int number = 0; const SeriesStep& step : steps) {
    fmt::print("{} ({} of {})\n", step.name, ++number, steps.size());
    std::fflush(stdout);
    run_step(step, map, folder);
    if (!series.no_map) map = folder.results(step.name) / "map.cairn";
  }
  const auto plan = series.run.arguments.find("floor_plan");
  const bool has_one_plan = plan != series.run.arguments.end() && fs::exists(plan->second);
  const ReportRequest report{.results = series.output,
                             .floor_plan = has_one_plan ? plan->second : ""};
  fmt::print("Report: {}\n", write_series_report(report).string());
  fmt::print("{} run and {} already done, in {}\n", std::ssize(steps) - done, done, series.output);
}

}  // namespace

void add_series_command(CLI::App& app) {
  CLI::App* command = app.add_subcommand("series", "Run deployments in order, carrying the map");
  command->prefix_command()->set_help_flag();
  command->callback([command] {
    if (const auto request = parse_series(command->remaining())) run_series(*request);
  });
}

}  // namespace cairn
