#include "io/text/objects_file.h"

#include <fmt/format.h>

#include <algorithm>
#include "io/text/atomic_file.h"
#include "io/text/csv.h"

namespace cairn {
namespace {

ObjectRow parse_object_row(const CsvTable& table, const CsvRow& row) {
  const auto number = [&](std::string_view column) {
    return table.has_column(column) ? table.finite_number(row, column) : 0;
  };
  const auto count = [&](std::string_view column) {
    return table.has_column(column) ? table.whole_number(row, column) : 0;
  };
  return {.id = count("id"),
          .label = std::string(without_formula_guard(table.text(row, "class"))),
          .centre = {number("x"), number("y"), number("z")},
          .yaw = number("yaw"),
          .extents_m = {number("dx"), number("dy"), number("dz")},
          .pitch = number("pitch"),
          .roll = number("roll"),
          .centre_sigma_m = {number("sigma_x"), number("sigma_y"), number("sigma_z")},
          .deployments_seen = count("deployments_seen"),
          .last_deployment = count("last_deployment"),
          .observations = count("observations"),
          .existence = table.has_column("existence") ? number("existence") : 1};
}

}  // namespace

std::string format_objects(const std::vector<ObjectRow>& objects) {
  const auto three = [](const Eigen::Vector3d& v) {
    return fmt::format("{:.4f},{:.4f},{:.4f}", v.x(), v.y(), v.z());
  };
  std::string text =
      "id,class,x,y,z,yaw,dx,dy,dz,pitch,roll,sigma_x,sigma_y,sigma_z,"
      "deployments_seen,last_deployment,observations,existence";
  const bool has_names =
      std::ranges::any_of(objects, [](const auto& row) { return !row.name.empty(); });
  text += has_names ? ",name\n" : "\n";
  for (const ObjectRow& row : objects) {
    text += fmt::format("{},{},{},{:.4f},{},{:.4f},{:.4f},{},{},{},{},{:.3f}", row.id,
                        csv_cell(row.label), three(row.centre), row.yaw, three(row.extents_m),
                        row.pitch, row.roll, three(row.centre_sigma_m), row.deployments_seen,
                        row.last_deployment, row.observations, row.existence);
    text += has_names ? "," + csv_cell(row.name) + "\n" : "\n";
  }
  return text;
}

void write_objects(const std::filesystem::path& path, const std::vector<ObjectRow>& objects) {
  write_file_atomically(path, format_objects(objects));
}

std::vector<ObjectRow> read_objects(const std::filesystem::path& path) {
  const CsvTable table(path, {"id", "class", "x", "y", "z", "yaw", "dx", "dy", "dz"});
  std::vector<ObjectRow> objects;
  for (const CsvRow& row : table.rows()) objects.push_back(parse_object_row(table, row));
  return objects;
}

}  // namespace cairn
