#include "cli/series_report.h"

#include "cli/series_folder.h"
#include "io/text/atomic_file.h"
#include "nodes/messages/map_file.h"
#include "nodes/outputs/report/floor_plan.h"
#include "nodes/outputs/report/map_changes.h"
#include "tools/evaluation/inputs.h"
#include "tools/evaluation/score_format.h"
#include "tools/evaluation/trajectory_error.h"

namespace cairn {
namespace {

namespace fs = std::filesystem;

/// In the order of the series, or else by name, with drive100 after drive99.
std::vector<fs::path> deployment_folders(const fs::path& results) {
  std::map<std::tuple<std::size_t, std::string, std::size_t, fs::path>, fs::path> ordered;
  std::error_code unreadable;
  for (const fs::directory_entry& entry : fs::directory_iterator(results, unreadable)) {
    const fs::path& folder = entry.path();
    const std::string place = SeriesFolder::place_of(folder);
    if (place.empty() && !exists(folder / "trajectory.tum", unreadable)) continue;
    ordered[{place.size(), place, folder.native().size(), folder}] = folder;
  }
  if (ordered.empty()) {
    reject({results}, "this holds no NAME/trajectory.tum; give the folder above the runs' outputs");
  }
  std::vector<fs::path> folders;
  folders.reserve(ordered.size());
  for (const auto& [order, folder] : ordered) folders.push_back(folder);
  return folders;
}

/// Empty for a run that tracked nothing, or whose pipeline writes no trajectory.
Trajectory trajectory_in(const fs::path& folder) {
  const fs::path file = folder / "trajectory.tum";
  return exists(file) && !fs::is_empty(file) ? read_trajectory(file) : Trajectory();
}

report::Json path_json(const Trajectory& trajectory, std::size_t max_points) {
  report::Json path = report::Json::array();
  const std::size_t step = trajectory.size() / max_points + 1;
  for (std::size_t i = 0; i < trajectory.size(); ++i) {
    if (i % step != 0 && i + 1 < trajectory.size()) continue;
    path.push_back(report::rounded_list(Eigen::Vector3d(trajectory[i].pose.translation())));
  }
  return path;
}

double travelled_m(const Trajectory& trajectory) {
  double sum_m = 0;
  for (std::size_t i = 1; i < trajectory.size(); ++i) {
    sum_m += (trajectory[i].pose.translation() - trajectory[i - 1].pose.translation()).norm();
  }
  return sum_m;
}

/// Gives the objects of `map`, and adds to `deployment` how they differ from those of `earlier`.
report::Json compare_maps(const msg::LongTermMap& earlier, const msg::LongTermMap& map,
                          report::Json& deployment) {
  const bool carried = map.deployments() > earlier.deployments();
  report::MapChanges changes(carried ? earlier : msg::LongTermMap());
  changes.update(map);
  report::Json objects = changes.objects_json();
  std::map<std::string, int> counts;
  for (const report::Json& object : objects) {
    ++counts[object.at("status")];
    if (object.at("status") != "found again") continue;
    const std::array<double, 3> now = object.at("centre");
    const std::array<double, 3> then = object.at("earlier").at("centre");
    deployment["shifts_m"].push_back(
        report::rounded(std::hypot(now[0] - then[0], now[1] - then[1], now[2] - then[2])));
  }
  deployment["counts"] = counts;
  return objects;
}

report::Json truth_json(const fs::path& results, const fs::path& truth,
                        const std::vector<fs::path>& folders) {
  report::Json json{
      {"scores", report::Json::parse(eval::scores_as_json(eval::score_series(results, truth)))}};
  std::vector<Eigen::Vector2d> waypoints;
  if (exists(truth / "waypoints.csv")) waypoints = eval::read_waypoints(truth / "waypoints.csv");
  std::vector<std::vector<eval::PosePair>> pairs;
  pairs.reserve(folders.size());
  for (const fs::path& folder : folders) {
    pairs.push_back(eval::pair_by_time(read_trajectory(folder / "trajectory.tum"),
                                       eval::read_true_trajectory(truth / folder.filename())));
  }
  const eval::PoseErrors deviations = eval::waypoint_deviations(pairs, waypoints);
  json["deviations_m"] = report::rounded_list(deviations.translation_m, 1e5);
  json["deviations_deg"] = report::rounded_list(deviations.rotation_deg, 1e5);
  json["waypoints"] = report::Json::array();
  for (const auto& waypoint : waypoints)
    json["waypoints"].push_back(report::rounded_list(waypoint));
  return json;
}

}  // namespace

fs::path write_series_report(const ReportRequest& request) {
  const auto& [results, truth, floor_plan] = request;
  constexpr std::size_t kMaxPoints = 32'000;
  const std::vector<fs::path> folders = deployment_folders(results);
  report::Json series{{"kind", "series"},
                      {"title", fs::canonical(results).filename().string()},
                      {"objects", report::Json::array()},
                      {"floor_plan", report::floor_plan_json(floor_plan)}};
  msg::LongTermMap earlier;
  for (const fs::path& folder : folders) {
    const Trajectory trajectory = trajectory_in(folder);
    report::Json deployment{{"name", folder.filename().string()},
                            {"has_report", exists(folder / "report.html")},
                            {"frames", trajectory.size()},
                            {"distance_m", report::rounded(travelled_m(trajectory))},
                            {"path", path_json(trajectory, kMaxPoints / folders.size() + 2)},
                            {"counts", report::Json::object()},
                            {"shifts_m", report::Json::array()}};
    if (const fs::path file = folder / "map.cairn"; exists(file)) {
      msg::LongTermMap map = read_map(file);
      deployment["map_bytes"] = file_size(file);
      series["objects"] = compare_maps(earlier, map, deployment);
      earlier = std::move(map);
    }
    series["deployments"].push_back(std::move(deployment));
  }
  series["regions"] = report::MapChanges(earlier).regions_json();
  if (!truth.empty()) series["truth"] = truth_json(results, truth, folders);
  fs::path page = results / "report.html";
  prepare_output(page);
  write_file_atomically(page, report::page_with(series));
  return page;
}

}  // namespace cairn
