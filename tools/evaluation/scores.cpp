#include "tools/evaluation/scores.h"

#include <fmt/core.h>

#include <spdlog/spdlog.h>
#include <set>
#include "engine/errors.h"
#include "io/text/text_file.h"
#include "tools/evaluation/inputs.h"
#include "tools/evaluation/statistics.h"
#include "tools/evaluation/trajectory_error.h"

namespace cairn::eval {
namespace {

namespace fs = std::filesystem;

struct ScoredTrajectory {
  std::vector<PosePair> pairs;
  Scores scores;
};

ScoredTrajectory compare_trajectories(const fs::path& estimate_path, const fs::path& truth_path,
                                      const ScoreOptions& options) {
  const Trajectory truth = read_true_trajectory(truth_path);
  const std::vector<PosePair> pairs = pair_by_time(read_trajectory(estimate_path), truth);
  if (pairs.size() < 3) {
    throw InputError(fmt::format(
        "{}: only {} poses lie within 10 ms of a pose of {}, and 3 are needed; check that both "
        "are of the same recording and count time in seconds",
        estimate_path.string(), pairs.size(), truth_path.string()));
  }
  const PoseErrors aligned = absolute_errors(pairs, best_truth_from_estimate(pairs));
  const PoseErrors unaligned = absolute_errors(pairs, Pose::Identity());
  const PoseErrors relative = relative_errors(pairs, options.stretch_m);
  const std::string stretch = fmt::format("RMS error over {} m of path", options.stretch_m);
  return {
      pairs,
      {.figures = {
           {"covered", "share of true poses with an estimate", ratio(pairs.size(), truth.size())},
           {"length_m", "of the true path", true_length_m(pairs), 1},
           {"ate_m", "RMS position error after alignment", root_mean_square(aligned.translation_m)},
           {"ate_deg", "RMS orientation error after alignment",
            root_mean_square(aligned.rotation_deg)},
           {"unaligned_error_m", "RMS position error as written",
            root_mean_square(unaligned.translation_m)},
           {"relative_error_m", stretch, root_mean_square(relative.translation_m)},
           {"relative_error_deg", stretch, root_mean_square(relative.rotation_deg)},
       }}};
}

/// Shorter names first, so that drive100 follows drive99.
std::vector<fs::path> result_folders(const fs::path& results) {
  std::vector<fs::path> folders;
  std::error_code unreadable;
  for (const fs::directory_entry& entry : fs::directory_iterator(results, unreadable)) {
    if (fs::exists(entry.path() / "trajectory.tum", unreadable)) folders.push_back(entry.path());
  }
  if (folders.empty()) {
    throw InputError(results.string() +
                     " holds no NAME/trajectory.tum; give the folder above the runs' outputs");
  }
  std::ranges::sort(folders, {},
                    [](const fs::path& path) { return std::pair(path.native().size(), path); });
  return folders;
}

/// A misspelt class would only show as a worse score.
void warn_of_lone_classes(const std::vector<EstimatedObject>& estimates,
                          const std::vector<ObjectRow>& actual) {
  std::set<std::string> estimated;
  std::set<std::string> real;
  for (const EstimatedObject& object : estimates)
    estimated.insert(excerpt(lower_case(object.row.label)));
  for (const ObjectRow& object : actual) real.insert(excerpt(lower_case(object.label)));
  std::vector<std::string> lone;
  std::ranges::set_symmetric_difference(estimated, real, std::back_inserter(lone));
  if (!lone.empty() && !estimates.empty())
    spdlog::warn("only one of the two files has the class {}; check its spelling",
                 fmt::join(lone, ", "));
}

std::vector<Figure> object_figures(const fs::path& result, const fs::path& site,
                                   const ScoreOptions& options) {
  for (const char* name : {"map.cairn", "objects.csv"}) {
    if (fs::exists(result / name) && fs::exists(site / "objects.csv")) {
      return score_objects(result / name, site / "objects.csv", options).figures;
    }
  }
  return {};
}

std::vector<Figure> series_figures(const std::vector<Scores>& deployments,
                                   const PoseErrors& spread) {
  const auto each = [&](const std::string& key) {
    std::vector<double> values;
    for (const Scores& scores : deployments) {
      if (const auto value = scores.value(key)) values.push_back(*value);
    }
    return values;
  };
  std::vector<Figure> figures{{"drives", "deployments scored", deployments.size(), 0},
                              {"least_covered", "lowest share of true poses with an estimate",
                               quantile(each("covered"), 0)}};
  for (const char* key : {"ate_m", "ate_deg", "unaligned_error_m"}) {
    figures.push_back({key, "RMS over the deployments", root_mean_square(each(key))});
  }
  const std::string meaning = "deviation from the mean estimate at a waypoint";
  figures.push_back({"waypoint_median_m", meaning, quantile(spread.translation_m, 0.5)});
  figures.push_back({"waypoint_worst_m", meaning, quantile(spread.translation_m, 1)});
  figures.push_back({"waypoint_median_deg", meaning, quantile(spread.rotation_deg, 0.5)});
  figures.push_back({"waypoint_worst_deg", meaning, quantile(spread.rotation_deg, 1)});
  return figures;
}

}  // namespace

std::optional<double> Scores::value(const std::string& key) const {
  const auto figure = std::ranges::find(figures, key, &Figure::key);
  return figure == figures.end() ? std::nullopt : figure->value;
}

Scores score_trajectory(const fs::path& estimate, const fs::path& truth,
                        const ScoreOptions& options) {
  return compare_trajectories(estimate, truth, options).scores;
}

Scores score_objects(const fs::path& estimate, const fs::path& truth, const ScoreOptions& options) {
  const std::vector<EstimatedObject> estimates = read_estimated_objects(estimate);
  const std::vector<ObjectRow> actual = read_objects(truth);
  const ObjectErrors errors = object_errors(estimates, actual, options.match_radius_m);
  warn_of_lone_classes(estimates, actual);
  return {
      .figures = {
          {"objects", "estimates in the map", estimates.size(), 0},
          {"true_objects", "objects in the truth", actual.size(), 0},
          {"recall", fmt::format("share of true objects found within {} m", options.match_radius_m),
           ratio(errors.found, actual.size())},
          {"estimates_per_found_object", "above 1: duplicates and false objects",
           ratio(estimates.size(), errors.found)},
          {"median_centre_error_m", "to the nearest true object of the class",
           quantile(errors.centre_m, 0.5)},
          {"upper_quartile_centre_error_m", "three in four estimates are closer",
           quantile(errors.centre_m, 0.75)},
          {"median_iou", "of the ellipsoids' volumes", quantile(errors.iou, 0.5)},
          {"lower_quartile_iou", "three in four estimates overlap more",
           quantile(errors.iou, 0.25)},
          {"inside_95", "share of true centres in the map's 95% regions",
           ratio(errors.inside_95, errors.with_covariance)},
      }};
}

Scores score_series(const fs::path& results, const fs::path& site, const ScoreOptions& options) {
  Scores series;
  std::vector<std::vector<PosePair>> pairs;
  std::vector<Figure> latest_map;
  for (const fs::path& result : result_folders(results)) {
    auto [paired, scores] =
        compare_trajectories(result / "trajectory.tum", site / result.filename(), options);
    latest_map = object_figures(result, site, options);
    scores.name = result.filename().string();
    scores.figures.insert(scores.figures.end(), latest_map.begin(), latest_map.end());
    series.deployments.push_back(std::move(scores));
    pairs.push_back(std::move(paired));
  }
  const fs::path waypoints = site / "waypoints.csv";
  const PoseErrors spread =
      fs::exists(waypoints) ? waypoint_deviations(pairs, read_waypoints(waypoints)) : PoseErrors{};
  series.figures = series_figures(series.deployments, spread);
  series.figures.insert(series.figures.end(), latest_map.begin(), latest_map.end());
  return series;
}

}  // namespace cairn::eval
