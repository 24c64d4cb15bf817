#include "io/text/geo_files.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include "io/text/csv.h"

namespace cairn {
namespace {

std::string usual_geo_column(const std::string& column) {
  std::string name = column.substr(0, column.find_first_of("[("));
  if (name.starts_with("field."))
    name.erase(0, name.find('.') + 1);  // As `rostopic echo -p` has it.
  std::erase_if(name, [](char c) { return c == '_' || c == '.' || c == '-' || c == ' '; });
  const auto is_among = [&](std::string_view words) {
    return std::ranges::count(split_words(words), name) > 0;
  };
  if (is_among("lat latitude latdeg latitudedeg")) return "latitude";
  if (is_among("lon long lng longitude londeg longitudedeg")) return "longitude";
  if (is_among("alt altitude altm altitudem height heightm elevation ele")) return "altitude";
  if (is_among("t time timestamp stamp headerstamp timens timestampns")) return "timestamp";
  if (is_among("status statusstatus")) return "status";
  return column;
}

GeoPoint geo_point_in(const CsvTable& table, const CsvRow& row) {
  GeoPoint point{table.number(row, "latitude"), table.number(row, "longitude")};
  if (std::abs(point.latitude_deg) > 90) table.reject(row, "latitude", "degrees from -90 to 90");
  if (point.longitude_deg < -180 || point.longitude_deg > 360)
    table.reject(row, "longitude", "degrees from -180 to 180");
  if (table.has_column("altitude") && !table.text(row, "altitude").empty()) {
    if (const double altitude_m = table.number(row, "altitude"); !std::isnan(altitude_m))
      point.altitude_m = altitude_m;
    if (!GeoPoint{0, 0, point.altitude_m}.is_valid()) table.reject(row, "altitude", "metres");
  }
  return point;
}

/// The power of ten of a second in which a time is one of this century's, if it is that large.
int gnss_time_exponent(double time) {
  constexpr double kBeyondAnyYearS = 4.6e9;
  int exponent = 0;
  while (exponent > -9 && time * std::pow(10, exponent) > kBeyondAnyYearS) exponent -= 3;
  return exponent;
}

}  // namespace

std::vector<SurveyedObject> read_survey(const std::filesystem::path& path) {
  const CsvTable table(path, {"id", "latitude", "longitude"}, usual_geo_column);
  std::vector<SurveyedObject> objects;
  std::map<std::uint32_t, std::size_t> lines;
  for (const CsvRow& row : table.rows()) {
    objects.push_back({table.whole_number(row, "id"), geo_point_in(table, row), row.line});
    if (!objects.back().centre.is_valid())
      fail_at(path, row.line, "a coordinate is not a number; give degrees");
    if (const auto [first, is_new] = lines.emplace(objects.back().id, row.line); !is_new) {
      fail_at(
          path, row.line,
          fmt::format("object {} is on line {} too; give each once", first->first, first->second));
    }
  }
  return objects;
}

void GnssLog::add(std::int64_t t_ns, const GeoPoint& antenna, bool has_fix) {
  if (has_fix && antenna.is_valid() && (antenna.latitude_deg != 0 || antenna.longitude_deg != 0)) {
    fixes.push_back({t_ns, antenna});
  } else {
    ++without_fix;
  }
}

GnssLog read_gnss_file(const std::filesystem::path& path) {
  const CsvTable table(path, {"timestamp", "latitude", "longitude"}, usual_geo_column);
  GnssLog log;
  for (const CsvRow& row : table.rows()) {
    if (table.text(row, "latitude").empty()) {
      ++log.without_fix;
      continue;
    }
    const int exponent = gnss_time_exponent(table.finite_number(row, "timestamp"));
    log.add(table.time_ns(row, "timestamp", exponent), geo_point_in(table, row),
            !table.has_column("status") || table.text(row, "status") != "-1");
  }
  return log;
}

}  // namespace cairn
