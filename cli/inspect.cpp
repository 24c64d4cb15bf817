#include <fmt/format.h>

#include "cli/commands.h"
#include "engine/errors.h"
#include "io/text/pose_text.h"
#include "tools/inspection/inspection.h"

namespace cairn {
namespace {

void print_inspection(const InspectionRequest& request) {
  const Inspection found = inspect(request);
  for (const auto& [heading, text] : found.facts) fmt::print("{:12}{}\n", heading, text);
  fmt::print("\n{}\n", found.problems.empty() ? "No problems found." : "Problems:");
  for (const std::string& problem : found.problems) fmt::print("- {}\n", problem);
  std::fflush(stdout);
  if (!found.usable)
    throw InputError("a run would refuse or fail on " + request.recording.input.string());
}

}  // namespace

void add_inspect_command(CLI::App& app) {
  const auto request = std::make_shared<InspectionRequest>();
  RecordingRequest& recording = request->recording;
  CLI::App* command =
      app.add_subcommand("inspect", "Say what a recording or calibration holds, and what is wrong");
  command->add_option("INPUT", recording.input, "A recording, or a calibration file")->required();
  command->add_option("--calibration", recording.calibration, "If the recording has none");
  command->add_option("--mask", request->mask, "An image, black where nothing is to be tracked");
  command->add_option_function<std::string>(
      "--mounting",
      [request](const std::string& text) {
        request->recording.body_from_left = parse_mounting(text);
      },
      "The left camera in the body: 'x y z roll pitch yaw'");
  command->add_option("--left-topic", recording.topics["left"], "Of a bag, if several fit");
  command->add_option("--right-topic", recording.topics["right"], "Of a bag, if several fit");
  command->add_option("--detections", request->detections, "2D boxes from any detector");
  command->add_option("--detections-topic", request->detections_topic, "Of a bag, if several fit");
  command->add_option("--class-names", request->detections_format.class_names,
                      "Names of numbered classes: a file, 'a,b,c', coco or coco91");
  command
      ->add_option("--yolo-confidence", request->detections_format.yolo_confidence,
                   "Where a YOLO line has its confidence")
      ->check(CLI::IsMember({"auto", "last", "second"}));
  command->add_option("--classes", request->classes,
                      "Class priors: files or predefined sets, between commas");
  command
      ->add_option("--rate", recording.fixes.rate_hz, "Frames a second, for images without times")
      ->check(CLI::Range(0.0, 1e4));
  command->add_option("--baseline", recording.fixes.baseline_m, "Metres between the cameras")
      ->check(CLI::Range(0.0, 10.0));
  command->add_flag("--swap-sides", recording.fixes.swap_sides, "Exchange left and right");
  command->add_flag("--mono", recording.left_only,
                    "Only the left camera, as `cairn run mono` reads it");
  command->callback([request] { print_inspection(*request); });
}

}  // namespace cairn
