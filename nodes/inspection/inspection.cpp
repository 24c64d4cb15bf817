#include "nodes/inspection/inspection.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "nodes/bags/bag_files.h"
#include "nodes/bags/bag_measurements.h"
#include "nodes/inspection/frame_survey.h"
#include "nodes/io/calibration_file.h"
#include "nodes/io/class_priors_file.h"
#include "nodes/io/detections_file.h"
#include "nodes/io/numbers.h"
#include "nodes/io/text_file.h"
#include "nodes/sources/frame_times.h"
#include "nodes/sources/site_prior_node.h"

namespace cairn {
namespace {

double in_ms(std::int64_t t_ns) {
  return 1e-6 * static_cast<double>(t_ns);
}

std::string describe_pinhole(const msg::Camera& camera) {
  const std::string size =
      camera.width() == 0 ? "any size" : fmt::format("{} x {}", camera.width(), camera.height());
  return fmt::format("{}, focal length {:.1f} x {:.1f}, centre ({:.1f}, {:.1f})", size, camera.fx(),
                     camera.fy(), camera.cx(), camera.cy());
}

void inspect_cameras(const msg::Calibration& calibration, Inspection& found) {
  constexpr std::array kModels{"no distortion", "radial-tangential", "fisheye"};
  const Rig rig = from_message(calibration.rectified());
  for (int i = 0; i < std::ssize(rig); ++i) {
    const char* lens = calibration.lenses().empty() ? "rectified already"
                                                    : kModels.at(calibration.lenses(i).model());
    found.facts.emplace_back(fmt::format("Camera {}", i),
                             describe_pinhole(recording_camera(calibration, i)) + ", " + lens);
  }
  if (!calibration.lenses().empty()) {
    found.facts.emplace_back("Rectified", describe_pinhole(calibration.rectified().cameras(0)));
  }
  if (rig.size() < 2) {
    found.problems.emplace_back("one camera serves `cairn run objects`, but no stereo recording");
    return;
  }
  const Pose left_from_right = rig[0].body_from_camera.inverse() * rig[1].body_from_camera;
  found.facts.emplace_back("Baseline", fmt::format("{:.4f} m", left_from_right.translation().x()));
}

void inspect_times(FrameSurvey& survey, Inspection& found) {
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
  for (const auto& prior : read_class_priors(find_classes_file(classes)))
    known.insert(lower_case(prior.label()));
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
  if (with.empty())
    found.problems.emplace_back("no box has a class prior; choose others with --classes");
}

std::vector<RecordedBox> boxes_to_inspect(const InspectionRequest& request) {
  const std::filesystem::path& input = request.recording.input;
  std::error_code unreadable;
  std::filesystem::path file = request.detections;
  if (file.empty() && exists(input / "detections.csv", unreadable)) file = input / "detections.csv";
  if (file.empty() && bags::is_bag_with_detections(input)) file = input;
  if (file.empty()) return {};
  if (!bags::is_bag(file)) return read_detections(file);
  bags::Bag bag(file);
  return read_bag_detections(bag, "");
}

void inspect_boxes(const InspectionRequest& request, std::vector<std::int64_t> times_ns,
                   Inspection& found) {
  constexpr std::int64_t kToleranceNs = 10'000'000;
  const std::vector<RecordedBox> boxes = boxes_to_inspect(request);
  if (boxes.empty()) {
    found.facts.emplace_back("Boxes", "none");
    return;
  }
  if (!boxes.front().has_time()) {
    found.facts.emplace_back("Boxes", fmt::format("{}, by frame or image name", boxes.size()));
    inspect_classes(boxes, request.classes, found);
    return;
  }
  std::ranges::sort(times_ns);
  const auto matched = std::ranges::count_if(boxes, [&](const RecordedBox& box) {
    const auto frame = std::ranges::lower_bound(times_ns, box.t_ns - kToleranceNs);
    return frame != times_ns.end() && *frame <= box.t_ns + kToleranceNs;
  });
  found.facts.emplace_back("Boxes",
                           fmt::format("{}, {} of them at a frame's time", boxes.size(), matched));
  if (matched == 0) {
    found.problems.push_back(
        fmt::format("no box is at a frame's time: they start at {} s; put both on one clock",
                    format_seconds(boxes.front().t_ns)));
  }
  inspect_classes(boxes, request.classes, found);
}

Inspection inspect_calibration(const RecordingRequest& request, std::string_view format) {
  Inspection found;
  found.facts.emplace_back("Format", format);
  CalibrationRequest file{
      .path = request.input, .may_guess_size = true, .baseline_m = request.fixes.baseline_m};
  inspect_cameras(read_calibration(file), found);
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
  const std::set<std::string> text_files{".conf", ".txt", ".yaml", ".yml"};
  if (text_files.contains(input.extension()) && !bags::is_bag(input)) {
    read_calibration({input});  // Throws, and says why the file is no calibration.
  }
  const std::unique_ptr<Recording> recording = open_recording(request.recording);
  FrameSurvey survey = survey_frames(*recording);
  if (survey.times_ns.empty())
    throw InputError(request.recording.input.string() + " holds no frames");
  Inspection found;
  found.facts.emplace_back("Format", recording->format());
  RecordingNotes notes = recording->take_notes();
  found.problems = std::move(notes.warnings);
  inspect_cameras(recording->calibration(), found);
  inspect_times(survey, found);
  inspect_images(survey, found);
  inspect_boxes(request, survey.times_ns, found);
  for (const auto& [counter, amount] : notes.counters) {
    found.facts.emplace_back("Counted", fmt::format("{} {}", amount, counter));
  }
  return found;
}

}  // namespace cairn
