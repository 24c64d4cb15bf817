#include "tools/evaluation/inputs.h"

#include <fmt/core.h>

#include "engine/errors.h"
#include "io/text/csv.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"

namespace cairn::eval {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kKittiPoseNumbers = 12;

/// KITTI gives the left camera in the first camera's frame.
Pose parse_kitti_pose(const fs::path& path, const TextLine& line) {
  const auto numbers = parse_finite_numbers(split_words(line.text));
  if (!numbers || numbers->size() != kKittiPoseNumbers) {
    fail_at(path, line.number, "expected the 12 numbers of a 3x4 pose, row by row");
  }
  Pose first_from_camera = Pose::Identity();
  first_from_camera.affine() = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>(numbers->data());
  const Eigen::Matrix3d rotation = first_from_camera.linear();
  if (!rotation.isUnitary(1e-2) || rotation.determinant() < 0) {
    fail_at(path, line.number,
            "the first three columns are no rotation; write the pose row by row");
  }
  return level_body_from_camera() * normalized(first_from_camera) *
         level_body_from_camera().inverse();
}

Trajectory read_kitti_poses(const fs::path& path, const std::vector<TextLine>& poses) {
  const fs::path times_path = path.parent_path() / "times.txt";
  const std::vector<TextLine> times = read_lines(times_path);
  if (times.size() != poses.size()) {
    throw InputError(fmt::format("{} has {} poses but {} has {} times; give one time per pose",
                                 path.string(), poses.size(), times_path.string(), times.size()));
  }
  Trajectory trajectory;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const auto t_ns = parse_seconds(times[i].text);
    if (!t_ns || (i > 0 && *t_ns <= trajectory.back().t_ns)) {
      fail_at(times_path, times[i].number,
              "expected seconds, later than the line before, not " + excerpt(times[i].text));
    }
    trajectory.push_back({*t_ns, parse_kitti_pose(path, poses[i])});
  }
  return trajectory;
}

fs::path truth_file_in(const fs::path& folder) {
  for (const char* name : {"groundtruth.tum", "poses.txt"}) {
    if (fs::exists(folder / name)) return folder / name;
  }
  throw InputError(folder.string() +
                   " holds neither groundtruth.tum nor poses.txt; name the file of true poses");
}

}  // namespace

Trajectory read_true_trajectory(const fs::path& path) {
  const fs::path file = fs::is_directory(path) ? truth_file_in(path) : path;
  const std::vector<TextLine> lines = read_lines(file);
  const bool is_kitti = !lines.empty() && split_words(lines[0].text).size() == kKittiPoseNumbers;
  return is_kitti ? read_kitti_poses(file, lines) : read_trajectory(file);
}

std::vector<EstimatedObject> estimated_objects(const msg::LongTermMap& map) {
  std::vector<EstimatedObject> objects;
  const Pose map_from_anchor = from_message(map.map_from_anchor());
  for (int i = 0; ObjectRow & row : object_rows(map))
    objects.push_back(
        {std::move(row), centre_covariance_in_map(map.objects(i++), map_from_anchor)});
  return objects;
}

std::vector<EstimatedObject> read_estimated_objects(const fs::path& path) {
  if (path.extension() == ".cairn") return estimated_objects(read_map(path));
  std::vector<EstimatedObject> objects;
  for (ObjectRow& row : read_objects(path)) objects.push_back({.row = std::move(row)});
  return objects;
}

std::vector<Eigen::Vector2d> read_waypoints(const fs::path& path) {
  const CsvTable table(path, {"x", "y"});
  std::vector<Eigen::Vector2d> waypoints;
  for (const CsvRow& row : table.rows()) {
    waypoints.emplace_back(table.finite_number(row, "x"), table.finite_number(row, "y"));
  }
  return waypoints;
}

}  // namespace cairn::eval
