#include <cmath>

#include "tests/cli/end_to_end.h"

namespace cairn::test {
namespace {

double distance_m(const nlohmann::json& a, const nlohmann::json& b) {
  const auto along = [&](std::size_t axis) {
    return a.at("centre_m").at(axis).get<double>() - b.at("centre_m").at(axis).get<double>();
  };
  return std::hypot(along(0), along(1), along(2));
}

class Offline : public EndToEnd {
 protected:
  /// Renders the first 21 m of each drive.
  void simulate(int deployments, const std::string& flags = "") {
    cairn("simulate --output site --frames 60 --deployments " + std::to_string(deployments) + " " +
          flags);
  }

  /// The trajectory must be right as it is written, not only after alignment.
  void expect_accurate_trajectory(const std::string& results, const std::string& sequence,
                                  double covered = 1) {
    const auto scores = eval("trajectory " + results + "/trajectory.tum " + sequence);
    EXPECT_NEAR(scores.at("covered").get<double>(), covered, 1e-3);
    EXPECT_LE(scores.at("ate_m").get<double>(), 0.05);
    EXPECT_LE(scores.at("unaligned_error_m").get<double>(), 0.15);
  }

  void expect_found_again(const std::string& first, const std::string& second, double share) {
    const auto before = objects_in(first);
    std::map<int, nlohmann::json> after;
    for (const auto& object : objects_in(second)) after[object.at("id")] = object;
    int found_again = 0;
    for (const auto& object : before) {
      const auto& same = after.at(object.at("id"));
      EXPECT_EQ(same.at("class"), object.at("class"));
      EXPECT_LE(distance_m(same, object), 1.0) << object.at("id");
      if (same.at("deployments_seen") == 2) ++found_again;
    }
    EXPECT_GE(found_again, share * static_cast<double>(before.size()));
  }
};

TEST_F(Offline, MatchesTheTruth) {
  simulate(1);
  cairn("run offline --input site/drive01 --output out");
  expect_accurate_trajectory("out", "site/drive01");
  expect_accurate_objects("out", "site");
}

TEST_F(Offline, SecondDeploymentFindsTheSameObjectsUnderTheSameIds) {
  simulate(2);
  cairn("run offline --input site/drive01 --output first");
  cairn("run offline --input site/drive02 --output second --map first/map.cairn");
  expect_accurate_trajectory("second", "site/drive02");
  expect_accurate_objects("second", "site");
  expect_found_again("first", "second", 0.8);
}

TEST_F(Offline, ResultsDoNotDependOnThreads) {
  simulate(2);
  cairn("series --output one site/drive01 site/drive02 --threads 1");
  cairn("series --output two site/drive01 site/drive02 --threads 2");
  EXPECT_FALSE(objects_in("one/drive01").empty());
  expect_same_results("one/drive01", "two/drive01");
  expect_same_results("one/drive02", "two/drive02");
}

TEST_F(Offline, StartPosePlacesALaterDeploymentInTheMap) {
  simulate(2);
  cairn("run offline --input site/drive01 --output first");
  // The second drive loses its first third, so it starts 7 m from the origin.
  std::istringstream truth(folder_.read("site/drive02/groundtruth.tum"));
  std::string line;
  for (int frame = 0; std::getline(truth, line) && frame < 20; ++frame) {
    const std::string image = std::to_string(1'000'000 + frame).substr(1) + ".png";
    ASSERT_TRUE(remove(path("site/drive02/image_0/" + image)));
    ASSERT_TRUE(remove(path("site/drive02/image_1/" + image)));
  }
  cairn("run offline --input site/drive02 --output second --map first/map.cairn --start-pose '" +
        line.substr(line.find(' ') + 1) + "'");
  expect_accurate_trajectory("second", "site/drive02", 2.0 / 3);
  expect_accurate_objects("second", "site");
  expect_found_again("first", "second", 0.5);
}

TEST_F(Offline, TiltedCameraGivesUprightObjects) {
  simulate(1, "--camera-tilt 0.2");
  cairn("run offline --input site/drive01 --output out --mounting '0 0 0 0 0.2 0'");
  expect_accurate_trajectory("out", "site/drive01");
  expect_accurate_objects("out", "site");

  // Trunks that leant with the camera would overlap the true ones far less than a level camera's.
  cairn("simulate --output level_site --frames 60 --deployments 1");
  cairn("run offline --input level_site/drive01 --output level");
  const auto overlap = [&](const std::string& map) {
    return eval("objects " + map + " site/objects.csv").at("median_iou").get<double>();
  };
  EXPECT_GE(overlap("out/map.cairn"), 0.8 * overlap("level/map.cairn"));
}

TEST_F(Offline, FullEllipsoidsMayTiltAndCarryOver) {
  simulate(2);
  cairn("series --output out site/drive01 site/drive02 --set site.ellipsoids=full");
  expect_accurate_objects("out/drive02", "site");
  expect_found_again("out/drive01", "out/drive02", 0.8);
  EXPECT_TRUE(std::ranges::any_of(objects_in("out/drive02"), [](const nlohmann::json& object) {
    return std::abs(object.at("pitch").get<double>()) > 1e-3;
  }));
  expect_refusal("run offline --input site/drive02 --output upright --map out/drive01/map.cairn",
                 "holds full ellipsoids");
}

TEST_F(Offline, MovingObjectStaysOutOfTheMap) {
  simulate(1, "--moving-object");
  cairn("run offline --input site/drive01 --output out");
  expect_accurate_trajectory("out", "site/drive01");
  const auto scores = eval("objects out/map.cairn site/objects.csv");
  EXPECT_GE(scores.at("objects").get<int>(), 5);
  EXPECT_EQ(scores.at("estimates_per_found_object").get<double>(), 1.0);
}

TEST_F(Offline, ObjectsPipelineNeedsNoImages) {
  simulate(1);
  remove_all(path("site/drive01/image_0"));
  remove_all(path("site/drive01/image_1"));
  cairn(
      "run objects --odometry site/drive01/groundtruth.tum --calibration site/drive01/calib.txt "
      "--detections site/drive01/detections.csv --output out "
      "--set source.image_width=480 --set source.image_height=270");
  expect_accurate_trajectory("out", "site/drive01");
  expect_accurate_objects("out", "site");
}

TEST_F(Offline, BadInputGivesAMessageAndStatusTwo) {
  expect_refusal("run offline --input absent --output out", "absent");
  cairn("simulate --output site --frames 2 --deployments 1");
  folder_.write("site/drive01/calib.txt", "P0: 500 0 320\nP1: 500 0 320\n");
  expect_refusal("run offline --input site/drive01 --output out", "calib.txt:1");
  EXPECT_FALSE(exists(path("out/map.cairn")));
}

}  // namespace
}  // namespace cairn::test
