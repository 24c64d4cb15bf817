#include <sstream>
#include "io/text/objects_file.h"
#include "tests/cli/maps/mapped_road.h"

namespace cairn::test {
namespace {

using testing::HasSubstr;

class MapCoordinates : public MappedRoad {
 protected:
  static constexpr const char* kUtm = "621000.37 3349000.41 150 0.5";

  void expect_same_but_moved(const std::string& near, const std::string& far) const {
    for (const char* file : {"/trajectory.tum", "/online.tum"}) {
      const Trajectory here = read_trajectory(path(near + file));
      const Trajectory there = read_trajectory(path(far + file));
      ASSERT_EQ(here.size(), there.size());
      for (std::size_t i = 0; i < here.size(); ++i)
        EXPECT_LT(((utm_from_map_ * here[i].pose).inverse() * there[i].pose).translation().norm(),
                  1e-3);
    }
    const std::vector<ObjectRow> here = read_objects(path(near + "/objects.csv"));
    const std::vector<ObjectRow> there = read_objects(path(far + "/objects.csv"));
    ASSERT_EQ(here.size(), there.size());
    for (std::size_t i = 0; i < here.size(); ++i) {
      EXPECT_LT((utm_from_map_ * here[i].centre - there[i].centre).norm(), 1e-3);
      EXPECT_NEAR(here[i].centre_sigma_m.norm(), there[i].centre_sigma_m.norm(), 1e-3);
    }
  }

  /// By PROJ, between UTM zone 14 north and latitude, longitude and altitude.
  std::vector<Eigen::Vector3d> convert(const std::vector<Eigen::Vector3d>& points, bool to_utm) {
    std::string text;
    for (const Eigen::Vector3d& point : points) text += fmt::format("{}\n", fmt::join(point, " "));
    folder_.write("cs2cs.txt", text);
    const Outcome outcome =
        run_program(folder_, {"/usr/bin/cs2cs", "-f", "%.11f", to_utm ? "EPSG:4326" : "EPSG:32614",
                              to_utm ? "EPSG:32614" : "EPSG:4326", "cs2cs.txt"});
    std::istringstream numbers(outcome.out);
    std::vector<Eigen::Vector3d> converted(points.size(), Eigen::Vector3d::Zero());
    for (Eigen::Vector3d& point : converted) numbers >> point.x() >> point.y() >> point.z();
    return converted;
  }

  /// Of these objects, as if the map's frame lay at `kUtm`.
  std::string survey_of(const std::vector<ObjectId>& ids) {
    std::vector<Eigen::Vector3d> in_utm;
    in_utm.reserve(ids.size());
    for (const ObjectId id : ids)
      in_utm.push_back(utm_from_map_ * centre_of("first/map.cairn", id));
    std::string text = "id,latitude,longitude,altitude\n";
    for (std::size_t i = 0; const Eigen::Vector3d& point : convert(in_utm, false))
      text += fmt::format("{},{}\n", ids[i++], fmt::join(point, ","));
    return text;
  }

  /// Of the points that GDAL reads from the map's GeoJSON, from where `kUtm` puts the objects.
  double worst_on_earth_m(const std::string& map) {
    cairn("map export " + map + " --output m.geojson");
    const Outcome read = run_program(folder_, {"/usr/bin/ogrinfo", "-ro", "-al", "m.geojson"});
    EXPECT_EQ(read.err, "");
    std::vector<Eigen::Vector3d> points;
    for (auto at = read.out.find("POINT Z ("); at != std::string::npos;
         at = read.out.find("POINT Z (", at + 1)) {
      Eigen::Vector3d& point = points.emplace_back();
      std::istringstream(read.out.substr(at + 9, 80)) >> point.y() >> point.x() >> point.z();
    }
    EXPECT_EQ(points.size(), map_in("first/map.cairn").objects.size());
    double worst_m = 0;
    for (int i = 0; const Eigen::Vector3d& point : convert(points, true))
      worst_m = std::max(worst_m,
                         (point - utm_from_map_ * centre_of("first/map.cairn", nth(i++))).norm());
    return worst_m;
  }

  const Pose utm_from_map_ = upright_pose({621000.37, 3349000.41, 150}, 0.5);
};

TEST_F(MapCoordinates, AMapThatIsMovedBy3000KmGivesTheSameResult) {
  cairn(fmt::format("map transform first/map.cairn --pose '{}' --output far.cairn", kUtm));
  pass("near", "--map first/map.cairn");
  drive_again("far", "--map far.cairn");
  expect_same_but_moved("near", "far");
  for (const auto& [near, far] :
       {std::pair("0 0 0", "621000.37 3349000.41 0.5"), std::pair("unknown", "unknown")}) {
    drive_again("near", fmt::format("--map first/map.cairn --start-pose '{}'", near));
    drive_again("far", fmt::format("--map far.cairn --start-pose '{}'", far));
    expect_same_but_moved("near", "far");
  }
}

TEST_F(MapCoordinates, AStartOfUtmsSizeKeepsItsMillimetresAndSigmas) {
  drive_again("near", "--start-pose '0 0 0'");
  drive_again("far", fmt::format("--start-pose '{}'", kUtm));
  expect_same_but_moved("near", "far");
  cairn("map export far/map.cairn --format ply");
  EXPECT_THAT(printed_, HasSubstr("property double x"));
}

TEST_F(MapCoordinates, GdalReadsTheGeoJsonAndProjAgreesWithIt) {
  folder_.write("points.csv", survey_of({nth(0), nth(7), nth(14)}));
  cairn("map georeference first/map.cairn --points points.csv --output earth.cairn");
  EXPECT_THAT(printed_, HasSubstr("Residuals: 0.000 m"));
  EXPECT_LT(worst_on_earth_m("earth.cairn"), 0.01);
  cairn("map transform earth.cairn --pose '-5 70 2 -2'");
  cairn("map region earth.cairn yard --corners '900 900, 910 890'");
  EXPECT_LT(worst_on_earth_m("earth.cairn"), 0.01);
}

TEST_F(MapCoordinates, AWrongPointIsLeftOutOrRefused) {
  const std::string stray = survey_of({nth(12)});
  const std::string wrong =
      std::to_string(nth(3)) + stray.substr(stray.find(',', stray.find('\n')));
  folder_.write("points.csv", survey_of({nth(0), nth(5), nth(8), nth(10), nth(14)}) + wrong);
  EXPECT_THAT(
      attempt("map georeference first/map.cairn --points points.csv --output earth.cairn").err,
      HasSubstr(fmt::format("points.csv:7: object {} is", nth(3))));
  EXPECT_LT(worst_on_earth_m("earth.cairn"), 0.01);
  const std::string command = "map georeference first/map.cairn --points points.csv";
  folder_.write("points.csv", survey_of({nth(0), nth(14)}) + wrong);
  expect_refusal(command, "does not fit");
  folder_.write("points.csv", survey_of({nth(0), nth(14)}));
  expect_refusal(command, "three or more");
  folder_.write("points.csv", "id,latitude,longitude\n0,3349000,621000\n");
  expect_refusal(command, "points.csv:2");
}

TEST_F(MapCoordinates, FixesAlongTheTrajectoryPutTheMapOnTheEarth) {
  const Trajectory trajectory = read_trajectory(path("first/trajectory.tum"));
  std::vector<Eigen::Vector3d> antennas;
  for (std::size_t i = 0; i + 1 < trajectory.size(); ++i) {
    const Pose between = interpolate(trajectory[i].pose, trajectory[i + 1].pose, 0.5);
    antennas.emplace_back(utm_from_map_ * between * Eigen::Vector3d(-0.5, 0, 1) +
                          Eigen::Vector3d(0, i % 9 == 0 ? 20 : 0, 0));
  }
  std::string text = "time,lat,lon,alt\n0,nan,nan,nan\n";
  for (int i = 0; const Eigen::Vector3d& fix : convert(antennas, false))
    text += fmt::format("{},{}\n", 1000.1 + 0.2 * i++, fmt::join(fix, ","));
  folder_.write("fixes.csv", text);
  const std::string command =
      "map georeference first/map.cairn --fixes fixes.csv --trajectory first/trajectory.tum ";
  expect_refusal(command, "--time-offset");
  cairn(command + "--time-offset -1000 --antenna '-0.5 0 1' --output earth.cairn");
  EXPECT_THAT(printed_, HasSubstr("18 left out as far off"));
  EXPECT_LT(worst_on_earth_m("earth.cairn"), 0.01);
}

TEST_F(MapCoordinates, FixesOnAnotherClockAreNamed) {
  std::string poses;
  std::vector<Eigen::Vector3d> antennas;
  for (int second = 0; second < 80; ++second) {
    const Eigen::Vector3d place(second, 10 * std::sin(second / 5.0), 0);
    poses += fmt::format("{} {} 0 0 0 1\n", second, fmt::join(place, " "));
    antennas.push_back(utm_from_map_ * place);
  }
  std::string fixes = "time,lat,lon,alt\n";
  for (int second = 1; const Eigen::Vector3d& fix : convert(antennas, false))
    fixes += fmt::format("{},{}\n", second++, fmt::join(fix, ","));
  folder_.write("drive.tum", poses);
  folder_.write("fixes.csv", fixes);
  const std::string command =
      "map georeference first/map.cairn --fixes fixes.csv --trajectory drive.tum --output e.cairn";
  EXPECT_THAT(attempt(command).err, HasSubstr("with --time-offset -1.00"));
  EXPECT_EQ(attempt(command + " --time-offset -1").err, "");

  cairn("map transform first/map.cairn --pose '1 2 0 0' --output moved.cairn");
  cairn("map site moved.cairn yard --output first/map.cairn");
  EXPECT_THAT(attempt(command + " --time-offset -1").err, HasSubstr("was transformed after"));
}

TEST_F(MapCoordinates, AStartIsTakenAsLatitudeLongitudeAndHeading) {
  folder_.write("points.csv", survey_of({nth(0), nth(7), nth(14)}));
  cairn("map georeference first/map.cairn --points points.csv --output earth.cairn");
  const Path later = straight_path(20, 80);
  const Eigen::Vector3d start = convert({utm_from_map_ * later[0].translation()}, false).at(0);
  constexpr double kConvergenceDeg = 0.634;  // Of UTM's north from true north, there.
  const double heading_deg = 90 - 0.5 * 180 / std::numbers::pi + kConvergenceDeg;
  const Outcome outcome = drive("next", later, odometry_of(later),
                                fmt::format("--map earth.cairn --start-pose 'geo {} {} {}'",
                                            start.x(), start.y(), heading_deg));
  EXPECT_THAT(outcome.out, HasSubstr("bore out the start"));
  const Pose given = read_trajectory(path("next/online.tum")).at(0).pose;
  EXPECT_LT((given.translation() - later[0].translation()).head<2>().norm(), 0.01);
  EXPECT_NEAR(yaw_of(given), 0, 1e-4);
  expect_refusal("run simulated --output x --map earth.cairn --start-pose 'geo -97.7 30.2 0'",
                 "the latitude first");
}

}  // namespace
}  // namespace cairn::test
