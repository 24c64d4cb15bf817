#include "tools/inspection/inspection.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/bags/bag_files.h"
#include "io/bags/bag_measurements.h"
#include "io/bags/topic_choice.h"
#include "io/calibration/calibration_file.h"
#include "io/detections/detections_file.h"
#include "io/text/class_priors_file.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"
#include "nodes/detection/box_schedule.h"
#include "nodes/detection/find_detections.h"
#include "nodes/sources/class_sets.h"
#include "nodes/sources/recordings/frame_times.h"
#include "tools/inspection/frame_survey.h"

namespace cairn {
namespace {

double in_ms(std::int64_t t_ns) {
  return 1e-6 * static_cast<double>(t_ns);
}

std::string describe_pinhole(const Camera& camera) {
  const std::string size =
      camera.width == 0 ? "any size" : fmt::format("{} x {}", camera.width, camera.height);
  return fmt::format("{}, focal length {:.1f} x {:.1f}, centre ({:.1f}, {:.1f})", size, camera.fx,
                     camera.fy, camera.cx, camera.cy);
}

void inspect_cameras(const Calibration& calibration, bool left_only, Inspection& found) {
  constexpr std::array kModels{"no distortion", "radial-tangential", "fisheye"};
  const Rig& rig = calibration.rectified;
  for (int i = 0; i < std::ssize(rig); ++i) {
    const char* lens = calibration.lenses.empty()
                           ? "rectified already"
                           : kModels.at(static_cast<int>(calibration.lenses[i].model));
    found.facts.emplace_back(fmt::format("Camera {}", i),
                             describe_pinhole(calibration.recording_camera(i)) + ", " + lens);
  }
  if (!calibration.lenses.empty()) {
    found.facts.emplace_back("Rectified", describe_pinhole(calibration.rectified[0]));
  }
  if (rig.size() < 2) {
    if (!left_only)
      found.problems.emplace_back(
          "one camera serves `cairn run objects`, `mono` and `rgbd`, but no stereo recording");
    return;
  }
  const Pose left_from_right = rig[0].body_from_camera.inverse() * rig[1].body_from_camera;
  found.facts.emplace_back("Baseline", fmt::format("{:.4f} m", left_from_right.translation().x()));
}

void inspect_times(const FrameSurvey& survey, Inspection& found) {
  const std::vector<std::int64_t>& times = survey.times_ns;
  found.facts.emplace_back(
      "Frames", fmt::format("{}, from {} to {} s", times.size(), format_seconds(times.front()),
                            format_seconds(times.back())));
  if (const std::int64_t period_ns = median_period_ns(times); period_ns > 0) {
    int gaps = 0;
    std::int64_t longest_ns = 0;
    for (std::size_t i = 1; i < times.size(); ++i) {
      const std::int64_t step_ns = times[i] - times[i - 1];
      if (step_ns - period_ns > period_ns / 2) ++gaps;
      longest_ns = std::max(longest_ns, step_ns);
    }
    found.facts.emplace_back("Rate", fmt::format("{:.2f} Hz", 1e3 / in_ms(period_ns)));
    found.facts.emplace_back(
        "Gaps", fmt::format("{}; the longest step is {:.1f} ms", gaps, in_ms(longest_ns)));
    if (longest_ns / 5 > period_ns)
      found.problems.emplace_back("tracking may be lost in the longest gap");
  }
}

void inspect_skew(FrameSurvey& survey, Inspection& found) {
  std::vector<std::int64_t>& skews = survey.skews_ns;
  std::ranges::sort(skews);
  found.facts.emplace_back(
      "Skew", skews.empty() ? "unknown: left and right share one time"
                            : fmt::format("median {:.2f} ms, at most {:.2f} ms",
                                          in_ms(skews[skews.size() / 2]), in_ms(skews.back())));
}

void inspect_images(FrameSurvey& survey, Inspection& found) {
  if (survey.unreadable > 0) {
    found.problems.push_back(fmt::format("{} frames will be skipped, the first for {}",
                                         survey.unreadable, survey.first_unreadable));
  }
  if (survey.blank_at_start > 0) {
    found.problems.push_back(
        fmt::format("the first {} frames are black or have little texture", survey.blank_at_start));
  }
  std::vector<StereoAlignment>& all = survey.alignments;
  if (all.empty()) return;
  if (std::ranges::any_of(all, &StereoAlignment::measured)) {
    std::erase_if(all, [](const StereoAlignment& frame) { return !frame.measured(); });
  }
  std::ranges::sort(all, {}, &StereoAlignment::row_error_px);
  const StereoAlignment& median = all[all.size() / 2];
  if (median.measured()) {
    found.facts.emplace_back("Row error", fmt::format("{:.3f} px, the median of {} frames",
                                                      median.row_error_px, all.size()));
    found.facts.emplace_back("Disparity", fmt::format("{:.1f} px", median.disparity_px));
  }
  if (const std::optional<AlignmentProblem> problem = diagnose(median)) {
    found.problems.push_back(problem->message);
    found.usable = !problem->fatal;
  }
}

void inspect_classes(const std::vector<RecordedBox>& boxes, const std::string& classes,
                     Inspection& found) {
  std::set<std::string> known;
  for (const auto& [label, shape] : read_class_list(classes)) {
    known.insert(lower_case(label));
  }
  std::map<std::string, int> counts;
  for (const RecordedBox& box : boxes) ++counts[lower_case(box.label)];
  std::vector<std::string> with;
  std::vector<std::string> without;
  for (const auto& [label, count] : counts) {
    (known.contains(label) ? with : without).push_back(fmt::format("{} {}", count, excerpt(label)));
  }
  const auto listed = [](const std::vector<std::string>& names) {
    return names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "));
  };
  found.facts.emplace_back("With prior", listed(with));
  found.facts.emplace_back("No prior", listed(without));
  if (!with.empty()) return;
  found.problems.emplace_back(parse_number(counts.begin()->first)
                                  ? "the classes are numbers; name them with --class-names"
                                  : "no box has a class prior; choose others with --classes");
}

std::vector<RecordedBox> boxes_to_inspect(const InspectionRequest& request) {
  if (!request.recording.fixes.detector.empty()) return {};
  const std::filesystem::path file =
      find_detections(request.detections, request.recording.input, request.detections_topic);
  if (file.empty()) return {};
  if (!bags::is_bag(file)) return read_detections(file, request.detections_format);
  bags::Bag bag(file);
  return read_bag_detections(bag, request.detections_topic, request.detections_format.class_names)
      .boxes;
}

void inspect_boxes(const InspectionRequest& request, const FrameSurvey& survey, Inspection& found) {
  const std::vector<RecordedBox> boxes = boxes_to_inspect(request);
  if (boxes.empty()) {
    found.facts.emplace_back("Boxes", "none");
    return;
  }
  std::string text = std::to_string(boxes.size());
  if (!survey.times_ns.empty()) {
    BoxSchedule schedule(boxes, request.matching);
    for (std::size_t i = 0; i < survey.times_ns.size(); ++i) {
      schedule.match({survey.times_ns[i], i, survey.left_files[i]});
    }
    text += fmt::format(", of which {} belong to a frame", schedule.matched());
    if (schedule.matched() == 0)
      found.problems.push_back("of the boxes, " + schedule.why_none_matched());
  }
  found.facts.emplace_back("Boxes", text);
  if (const auto reversed = diagnose_corners(boxes)) found.problems.push_back(*reversed);
  inspect_classes(boxes, request.classes, found);
}

void inspect_tracking(const FrameSurvey& survey, Inspection& found) {
  if (!survey.tracking || !found.usable) return;
  found.facts.emplace_back(
      "Tracked", fmt::format("{} of {} frames", survey.tracking->tracked, survey.times_ns.size()));
  std::ranges::copy(survey.tracking->warnings, std::back_inserter(found.problems));
  found.usable = !survey.tracking->fails;
}

FrameSurvey inspect_recording(const RecordingRequest& request, const std::filesystem::path& mask,
                              Inspection& found) {
  const std::unique_ptr<Recording> recording = open_recording(request);
  FrameSurvey survey = survey_frames(*recording, mask);
  if (survey.times_ns.empty()) throw InputError(request.input.string() + " holds no frames");
  found.facts.emplace_back("Format", recording->format());
  RecordingNotes notes = recording->take_notes();
  found.problems = std::move(notes.warnings);
  inspect_cameras(recording->calibration(), request.left_only || recording->has_depth(), found);
  if (const auto warning = recording->imu().warning()) found.problems.push_back(*warning);
  for (const std::string& line : notes.decisions) found.facts.emplace_back("Decided", line);
  inspect_times(survey, found);
  if (!request.left_only) inspect_skew(survey, found);
  inspect_images(survey, found);
  if (const auto resized = diagnose_size(recording->calibration().rectified[0]))
    found.problems.push_back(*resized);
  inspect_tracking(survey, found);
  for (const auto& [counter, amount] : notes.counters) {
    found.facts.emplace_back("Counted", fmt::format("{} {}", amount, counter));
  }
  return survey;
}

/// Runs `step`. If it refuses the input, that is one more problem, and the other facts remain.
void note_refusal(Inspection& found, const std::function<void()>& step) {
  try {
    step();
    return;
  } catch (const bags::TopicError& error) {
    found.problems.emplace_back(error.problem());
  } catch (const InputError& error) {
    found.problems.emplace_back(error.what());
  }
  found.usable = false;
}

Inspection inspect_bag(const InspectionRequest& request) {
  const bags::Bag bag(request.recording.input);
  Inspection found;
  FrameSurvey survey;
  note_refusal(found, [&] { survey = inspect_recording(request.recording, request.mask, found); });
  if (survey.times_ns.empty()) {
    found.facts.emplace_back("Format", "ROS bag");
    std::ranges::copy(bag.warnings(), std::back_inserter(found.problems));
  }
  note_refusal(found, [&] { inspect_boxes(request, survey, found); });
  const std::vector<bags::Topic>& topics = bag.topics();
  found.facts.emplace_back(
      "Topics", topics.empty() ? "none" : std::to_string(topics.size()) + describe_topics(topics));
  return found;
}

Inspection inspect_calibration(const RecordingRequest& request, std::string_view format) {
  Inspection found;
  found.facts.emplace_back("Format", format);
  CalibrationRequest file{.path = request.input,
                          .may_guess_size = true,
                          .baseline_m = request.fixes.baseline_m,
                          .left_only = request.left_only,
                          .images_are_rectified = request.fixes.images == "rectified"};
  const StatedCalibration calibration = read_calibration(file);
  found.problems = calibration.warnings;
  inspect_cameras(calibration, request.left_only, found);
  if (calibration.is_order_in_doubt)
    found.facts.emplace_back("Sides", "the file's second camera lies to the left");
  if (calibration.time_shifts_ns[0] != 0)
    found.facts.emplace_back("Time shift", format_seconds(calibration.time_shifts_ns[0]) + " s");
  try {
    file.may_guess_size = false;
    read_calibration(file);
  } catch (const InputError&) {
    found.facts.emplace_back("Image size", "assumed here; a run takes it from the images");
  }
  return found;
}

}  // namespace

Inspection inspect(const InspectionRequest& request) {
  if (const auto format = calibration_format(request.recording.input)) {
    return inspect_calibration(request.recording, *format);
  }
  const std::filesystem::path& input = request.recording.input;
  if (bags::is_bag(input)) return inspect_bag(request);
  const std::set<std::string> text_files{".conf", ".txt", ".xml", ".yaml", ".yml"};
  if (text_files.contains(input.extension())) {
    read_calibration({input});  // Throws, and says why the file is no calibration.
  }
  Inspection found;
  const FrameSurvey survey = inspect_recording(request.recording, request.mask, found);
  inspect_boxes(request, survey, found);
  return found;
}

}  // namespace cairn
