#include "cli/inspect.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <cstdlib>
#include <set>
#include "cli/builtin_nodes.h"
#include "cli/commands.h"
#include "cli/pipeline_flags.h"
#include "engine/config/pipeline_file.h"
#include "engine/errors.h"
#include "io/calibration/calibration_file.h"
#include "io/text/pose_text.h"
#include "tools/inspection/inspection.h"

namespace cairn {
namespace {

struct InspectFlags {
  RunRequest run;
  std::string input;
  std::string yolo_confidence;
  bool is_mono = false;
};

/// They say where results go, or how fast a run goes, and not how its input is read.
bool has_no_bearing(const std::string& argument) {
  static const std::set<std::string> kNames{"checkpoint", "inbox",    "output", "overlay",
                                            "publish",    "resume",   "ros2",   "speed",
                                            "view",       "view_port"};
  return kNames.contains(argument);
}

void add_inspect_flags(CLI::App& parser, InspectFlags& flags) {
  std::vector<ArgumentEntry> arguments;
  for (const char* pipeline : {"offline", "mono", "objects", "live"}) {
    for (ArgumentEntry argument : load_pipeline(pipeline).arguments) {
      if (std::ranges::count(arguments, argument.name, &ArgumentEntry::name) > 0 ||
          argument.name == "right")
        continue;
      argument.optional = true;
      if (has_no_bearing(argument.name)) argument.help = "Accepted, and has no effect here";
      arguments.push_back(std::move(argument));
    }
  }
  parser.add_option("INPUT", flags.input,
                    "A recording, or a calibration file; the same as --input");
  parser.add_flag("--mono", flags.is_mono, "Only the left camera, as `cairn run mono` reads it");
  parser
      .add_option("--yolo-confidence", flags.yolo_confidence,
                  "Where a YOLO line has its confidence")
      ->check(CLI::IsMember({"auto", "last", "second"}));
  add_pipeline_flags(parser, arguments, flags.run);
}

/// A folder for the results of a trial, which nobody keeps.
class TrialFolder {
 public:
  TrialFolder() : path_(std::filesystem::temp_directory_path() / "cairn-inspect-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr)
      throw std::runtime_error("cannot make a folder like " + path_ + "; set TMPDIR");
  }
  TrialFolder(const TrialFolder&) = delete;
  TrialFolder& operator=(const TrialFolder&) = delete;
  ~TrialFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

/// The graph that `cairn run` would build of these flags.
Graph graph_of(InspectFlags flags, const TrialFolder& output) {
  ArgumentValues& values = flags.run.arguments;
  if (!flags.input.empty()) values["input"] = flags.input;
  if (!values.contains("input") && !values.contains("odometry"))
    throw InputError("name a recording or a calibration, or give --odometry");
  const std::string name =
      values.contains("odometry")
          ? "objects"
          : (flags.is_mono || values.contains("height_guess") ? "mono" : "offline");
  if (!flags.yolo_confidence.empty())
    flags.run.overrides.push_back("detections.yolo_confidence=" + flags.yolo_confidence);
  const Pipeline pipeline = load_with_overrides(name, flags.run.overrides);
  std::erase_if(values, [](const auto& value) { return has_no_bearing(value.first); });
  for (const auto& value : values) {
    if (std::ranges::count(pipeline.arguments, value.first, &ArgumentEntry::name) == 0)
      throw InputError(
          fmt::format("`cairn run {}` takes no {}; leave it out", name, flag_name(value.first)));
  }
  values["output"] = output.path();
  const Arguments arguments(pipeline.arguments, values);
  arguments.require_all();
  return build_graph(pipeline, builtin_node_types(), arguments);
}

template <class Value>
void take(const Graph& graph, const std::string& node, const std::string& parameter, Value& value) {
  const auto found = std::ranges::find(graph.nodes, node, &GraphNode::name);
  if (found == graph.nodes.end() || !found->parameters.contains(parameter)) return;
  std::visit(
      [&](const auto& given) {
        using Given = std::decay_t<decltype(given)>;
        if constexpr (std::is_convertible_v<Given, Value>) value = static_cast<Value>(given);
      },
      found->parameters.at(parameter));
}

InspectionRequest inspection_request(const Graph& graph) {
  InspectionRequest request;
  RecordingRequest& recording = request.recording;
  std::string mounting;
  std::string classes;
  take(graph, "source", "input", recording.input);
  take(graph, "source", "calibration", recording.calibration);
  take(graph, "source", "mounting", mounting);
  take(graph, "source", "base_frame", recording.base_frame);
  take(graph, "source", "left_topic", recording.topics["left"]);
  take(graph, "source", "right_topic", recording.topics["right"]);
  take(graph, "source", "left_only", recording.left_only);
  take(graph, "source", "rate_hz", recording.fixes.rate_hz);
  take(graph, "source", "baseline_m", recording.fixes.baseline_m);
  take(graph, "source", "swap_sides", recording.fixes.swap_sides);
  take(graph, "source", "images", recording.fixes.images);
  take(graph, "source", "detector", recording.fixes.detector);
  take(graph, "source", "depth_scale", recording.fixes.depth_scale);
  take(graph, "source", "depth_topic", recording.fixes.depth_topic);
  take(graph, "source", "needs_depth", recording.fixes.needs_depth);
  take(graph, "source", "imu", recording.fixes.imu);
  take(graph, "source", "imu_topic", recording.fixes.imu_topic);
  take(graph, "source", "imu_calibration", recording.fixes.imu_calibration);
  take(graph, "decode", "mask", request.mask);
  take(graph, "detections", "detections", request.detections);
  take(graph, "detections", "topic", request.detections_topic);
  take(graph, "detections", "class_names", request.detections_format.class_names);
  take(graph, "detections", "yolo_confidence", request.detections_format.yolo_confidence);
  take(graph, "detections", "frame_offset", request.matching.frame_offset);
  take(graph, "detections", "time_offset_s", request.matching.time_offset_s);
  take(graph, "detections", "time_tolerance_s", request.matching.time_tolerance_s);
  take(graph, "site", "classes", classes);
  recording.body_from_left = given_mounting(mounting);
  if (!classes.empty()) request.classes = classes;
  return request;
}

/// Runs the graph quietly for so many ticks, which tries every other input that it has. Returns its
/// summary.
std::vector<std::string> try_out(const Graph& graph, std::uint64_t ticks, Inspection& found) {
  std::atomic<bool> stop = false;
  const RunOptions options{.stop = &stop,
                           .on_progress = [&](std::uint64_t done, auto) { stop = done >= ticks; }};
  const auto level = spdlog::get_level();
  spdlog::set_level(spdlog::level::off);
  std::vector<std::string> summary;
  try {
    summary = run_graph(graph, options).summary;
  } catch (const InputError& error) {
    found.problems.emplace_back(error.what());
    found.usable = false;
  } catch (const std::runtime_error&) {
    if (!stop) throw;  // Otherwise it only complains of having seen so little.
  }
  spdlog::set_level(level);
  return summary;
}

/// Without images, the whole run is quick.
Inspection inspect_odometry(const Graph& graph, const TrialFolder& output) {
  constexpr std::string_view kWarning = "warning: ";
  Inspection found;
  for (const std::string& line : try_out(graph, UINT64_MAX, found)) {
    if (line.starts_with(kWarning)) {
      found.problems.push_back(line.substr(kWarning.size()));
    } else if (!line.starts_with("Report:")) {
      found.facts.emplace_back("Run", line.substr(0, line.find(", in " + output.path())));
    }
  }
  return found;
}

void inspect_command(const std::vector<std::string>& words) {
  constexpr std::uint64_t kTrialTicks = 5;
  InspectFlags flags;
  CLI::App parser("Say what a recording or calibration holds, and what is wrong", "cairn inspect");
  add_inspect_flags(parser, flags);
  if (!parse_flags(parser, words)) return;
  const TrialFolder output;
  const Graph graph = graph_of(flags, output);
  const InspectionRequest request = inspection_request(graph);
  const std::filesystem::path& input = request.recording.input;
  Inspection found = input.empty() ? inspect_odometry(graph, output) : inspect(request);
  if (found.usable && !input.empty() && !calibration_format(input))
    try_out(graph, kTrialTicks, found);

  for (const auto& [heading, text] : found.facts) fmt::print("{:12}{}\n", heading, text);
  fmt::print("\n{}\n", found.problems.empty() ? "No problems found." : "Problems:");
  for (const std::string& problem : found.problems) fmt::print("- {}\n", problem);
  std::fflush(stdout);
  if (!found.usable)
    throw InputError("a run would refuse or fail on " +
                     (input.empty() ? "these inputs" : input.string()));
}

}  // namespace

std::vector<std::string> inspect_flags() {
  CLI::App parser;
  InspectFlags unused;
  add_inspect_flags(parser, unused);
  return long_flags(parser);
}

void add_inspect_command(CLI::App& app) {
  CLI::App* command =
      app.add_subcommand("inspect", "Say what a recording or calibration holds, and what is wrong");
  command->prefix_command()->set_help_flag();
  command->callback([command] { inspect_command(command->remaining()); });
}

}  // namespace cairn
