#include "tools/maps/georeferencing.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <functional>
#include <numbers>
#include "core/mapping/earth/georeference_fit.h"
#include "engine/errors.h"
#include "io/bags/bag_files.h"
#include "io/bags/bag_measurements.h"
#include "io/text/numbers.h"
#include "io/text/pose_text.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

constexpr std::size_t kFewestControlPoints = 3;
constexpr double kDegreesPerRad = 180 / std::numbers::pi;

GeoreferenceFit fit_to(const LongTermMap& map, const std::vector<ControlPoint>& points,
                       double least_noise_m) {
  constexpr double kLevelledRad = 0.02;
  constexpr double kAsItStartedRad = 0.1;
  return fit_georeference(points, map.up_at_start ? kLevelledRad : kAsItStartedRad, least_noise_m);
}

int count_outliers(const GeoreferenceFit& fit) {
  return static_cast<int>(std::ranges::count_if(
      fit.residuals, [](const auto& residual) { return residual.is_outlier; }));
}

/// `remedy` says what to check in the input.
void judge_fit(const GeoreferenceFit& fit, const std::filesystem::path& input,
               std::string_view remedy) {
  constexpr double kMostScaleError = 0.15;
  constexpr double kMostTiltRad = 0.6;
  constexpr double kMostShareOfSpread = 0.1;
  constexpr double kLeastSpreadM = 0.5;
  const double scale = fit.georeference.scale;
  fmt::print(
      "Residuals: {:.3f} m horizontally and {:.3f} m vertically (RMS), over a spread of {:.1f} m. "
      "The map's "
      "lengths are multiplied by {:.5f}, and its z is {:.2f} degrees from up.\n",
      fit.horizontal_rms_m, fit.vertical_rms_m, fit.spread_m, scale,
      kDegreesPerRad * fit.tilt_rad());
  std::fflush(stdout);
  if (fit.spread_m < kLeastSpreadM)
    throw InputError(input.string() +
                     " gives one spot only, which shows no direction; cover more of the site");
  if (!(std::abs(std::log(scale)) < kMostScaleError && fit.tilt_rad() < kMostTiltRad &&
        fit.horizontal_rms_m < kMostShareOfSpread * fit.spread_m) ||
      3 * count_outliers(fit) > std::ssize(fit.residuals))
    throw InputError(fmt::format("{} does not fit the map; {}", input.string(), remedy));
  if (!fit.georeference.origin.altitude_m)
    fmt::print("No altitude was given, so the map has none.\n");
}

Georeference from_survey(const LongTermMap& map, const std::filesystem::path& path) {
  const std::vector<SurveyedObject> survey = read_survey(path);
  std::vector<ControlPoint> points;
  for (const SurveyedObject& surveyed : survey) {
    if (!map.objects.contains(surveyed.id))
      fail_at(
          path, surveyed.line,
          fmt::format("the map has no object {}; `cairn map show` lists their ids", surveyed.id));
    points.push_back({map.objects.at(surveyed.id).estimate.centre(), surveyed.centre});
  }
  if (points.size() < kFewestControlPoints)
    throw InputError(fmt::format("{} has {} objects; survey three or more, far apart",
                                 path.string(), points.size()));
  constexpr double kBestSurveyM = 0.001;
  const GeoreferenceFit fit = fit_to(map, points, kBestSurveyM);
  fmt::print("From the map to the survey, in metres:\n{:>6}{:>10}{:>10}{:>10}\n", "id", "east",
             "north", "up");
  for (std::size_t i = 0; i < survey.size(); ++i) {
    fmt::print("{:>6}{:10.3f}{}\n", survey[i].id, fmt::join(fit.residuals[i].offset_m, ""),
               fit.residuals[i].is_outlier ? "  left out" : "");
  }
  judge_fit(fit, path, "check the ids, and that latitude and longitude are not swapped");
  for (std::size_t i = 0; i < survey.size(); ++i) {
    constexpr double kSigmas = 3;
    constexpr double kSurveyErrorM = 0.1;
    const double sigma_m = std::sqrt(map.objects.at(survey[i].id).centre_covariance.trace());
    const double miss_m = fit.residuals[i].offset_m.head<2>().norm();
    if (fit.residuals[i].is_outlier) {
      spdlog::warn(
          "{}:{}: object {} is {:.2f} m off, far more than the others, and was left out; check its "
          "id",
          path.string(), survey[i].line, survey[i].id, fit.residuals[i].offset_m.norm());
    } else if (miss_m > kSigmas * std::hypot(sigma_m, kSurveyErrorM)) {
      spdlog::warn(
          "{}:{}: object {} is {:.2f} m off, where the map knows it to {:.2f} m; check the ids, or "
          "survey more objects",
          path.string(), survey[i].line, survey[i].id, miss_m, sigma_m);
    }
  }
  return fit.georeference;
}

GnssLog read_fixes(const GeoreferenceRequest& request) {
  bags::check_topic_has_bag(request.fixes, request.fix_topic, "--fix-topic");
  if (!bags::is_bag(request.fixes)) return read_gnss_file(request.fixes);
  bags::Bag bag(request.fixes);
  GnssLog log = bags::read_bag_fixes(bag, request.fix_topic);
  for (const std::string& warning : bag.warnings()) spdlog::warn("{}", warning);
  return log;
}

/// Nothing outside the trajectory, or in a gap.
std::optional<Pose> pose_at(const Trajectory& trajectory, std::int64_t t_ns) {
  constexpr std::int64_t kLongestStepNs = 1'500'000'000;
  const auto after = std::ranges::lower_bound(trajectory, t_ns, {}, &StampedPose::t_ns);
  if (after == trajectory.end()) return std::nullopt;
  if (after->t_ns == t_ns) return after->pose;
  if (after == trajectory.begin()) return std::nullopt;
  const StampedPose& before = *std::prev(after);
  if (after->t_ns - before.t_ns > kLongestStepNs) return std::nullopt;
  return interpolate(
      before.pose, after->pose,
      static_cast<double>(t_ns - before.t_ns) / static_cast<double>(after->t_ns - before.t_ns));
}

void check_passes_objects(const LongTermMap& map, const std::vector<ControlPoint>& points,
                          const std::filesystem::path& trajectory) {
  constexpr double kSightM = 100;
  for (const auto& entry : map.objects) {
    const auto is_near = [&](const ControlPoint& point) {
      return (point.in_anchor - entry.second.estimate.centre()).norm() < kSightM;
    };
    if (std::ranges::any_of(points, is_near)) return;
  }
  if (!map.objects.empty())
    throw InputError(
        trajectory.string() +
        " passes none of the map's objects; give a trajectory that was made in this map's frame");
}

/// Where the antenna was in the map at each fix.
std::vector<ControlPoint> points_of_fixes(const GnssLog& log, const Trajectory& anchor_from_body,
                                          const Eigen::Vector3d& antenna, double time_offset_s) {
  std::vector<ControlPoint> points;
  for (const GnssFix& fix : log.fixes) {
    const auto pose = pose_at(anchor_from_body, fix.t_ns + std::llround(1e9 * time_offset_s));
    if (!pose) continue;
    const Eigen::Vector3d place = *pose * antenna;
    // A robot that waits would otherwise give one spot all the weight.
    constexpr double kLeastStepM = 0.1;
    if (points.empty() || (place - points.back().in_anchor).norm() > kLeastStepM)
      points.push_back({place, fix.antenna});
  }
  return points;
}

/// Turns and changes of speed show a difference of the clocks: another offset then fits far better.
void warn_of_clock_offset(double given_s, const std::function<double(double offset_s)>& rms_m_at) {
  constexpr double kClearlyBetter = 0.7;
  constexpr double kLeastGainM = 0.05;
  const double given_rms_m = rms_m_at(given_s);
  double best_s = given_s;
  double best_rms_m = given_rms_m;
  // A receiver's own time is 18 s ahead of UTC.
  for (const auto& [step_s, steps] : {std::pair(1.0, 20), std::pair(0.1, 9), std::pair(0.01, 9)}) {
    const double middle_s = best_s;
    for (int step = -steps; step <= steps; ++step) {
      const double offset_s = middle_s + step * step_s;
      if (const double rms_m = rms_m_at(offset_s); rms_m < best_rms_m) {
        best_s = offset_s;
        best_rms_m = rms_m;
      }
    }
  }
  if (best_rms_m > kClearlyBetter * given_rms_m || given_rms_m - best_rms_m < kLeastGainM) return;
  spdlog::warn(
      "the fixes seem to be on another clock: with --time-offset {:.2f} they are {:.2f} m off, not "
      "{:.2f} m",
      best_s, best_rms_m, given_rms_m);
}

void warn_if_transformed(const LongTermMap& map, const std::filesystem::path& trajectory) {
  if (!map.history.is_transformed()) return;
  spdlog::warn(
      "the map was transformed after its last deployment. If {} is from before that, the result "
      "is wrong; georeference first, and transform then",
      trajectory.string());
}

Georeference from_fixes(const LongTermMap& map, const GeoreferenceRequest& request) {
  const std::vector<double> antenna =
      numbers_in_flag(request.antenna.empty() ? "0 0 0" : request.antenna);
  if (antenna.size() != 3) throw InputError("--antenna should be 'x y z' in the body, in metres");
  const GnssLog log = read_fixes(request);
  if (log.fixes.empty())
    throw InputError(request.fixes.string() + " holds no fix; record under an open sky");
  Trajectory trajectory = read_trajectory(request.trajectory);
  for (StampedPose& stamped : trajectory)
    stamped.pose = map.map_from_anchor.inverse() * stamped.pose;
  const auto points_at = [&](double offset_s) {
    return points_of_fixes(log, trajectory, Eigen::Vector3d(antenna.data()), offset_s);
  };
  const std::vector<ControlPoint> points = points_at(request.time_offset_s);
  if (points.size() < kFewestControlPoints) {
    throw InputError(fmt::format(
        "fewer than three fixes lie along the trajectory: {} runs from {} to {} s, and {} from {} "
        "to {} s. Give those "
        "of the same drive, or a --time-offset",
        request.fixes.string(), format_seconds(log.fixes.front().t_ns),
        format_seconds(log.fixes.back().t_ns), request.trajectory.string(),
        format_seconds(trajectory.front().t_ns), format_seconds(trajectory.back().t_ns)));
  }
  check_passes_objects(map, points, request.trajectory);
  constexpr double kBestReceiverM = 0.03;
  warn_if_transformed(map, request.trajectory);
  warn_of_clock_offset(request.time_offset_s, [&](double offset_s) {
    constexpr std::size_t kEnough = 300;
    const std::vector<ControlPoint> all = points_at(offset_s);
    if (all.size() < kFewestControlPoints || 2 * all.size() < points.size())
      return std::numeric_limits<double>::infinity();
    std::vector<ControlPoint> some;
    for (std::size_t i = 0; i < all.size(); i += 1 + all.size() / kEnough) some.push_back(all[i]);
    return fit_to(map, some, kBestReceiverM).horizontal_rms_m;
  });
  const GeoreferenceFit fit = fit_to(map, points, kBestReceiverM);
  fmt::print(
      "Fixes: {} used, {} left out as far off, {} off the trajectory or at a standstill, and {} "
      "without a position.\n",
      std::ssize(points) - count_outliers(fit), count_outliers(fit),
      log.fixes.size() - points.size(), log.without_fix);
  judge_fit(
      fit, request.fixes,
      "check that the fixes are of the trajectory's drive and on its clock, or drive further");
  return fit.georeference;
}

}  // namespace

Georeference find_georeference(const LongTermMap& map, const GeoreferenceRequest& request) {
  if (request.points.empty() == request.fixes.empty() ||
      request.fixes.empty() != request.trajectory.empty())
    throw InputError("give either --points, or --fixes and --trajectory");
  return request.points.empty() ? from_fixes(map, request) : from_survey(map, request.points);
}

}  // namespace cairn
