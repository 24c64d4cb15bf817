#include <array>
#include <cmath>

#include "tests/cli/end_to_end.h"

namespace cairn::test {
namespace {

class Mono : public EndToEnd {
 protected:
  /// From the first position of a TUM file to that of `frame`.
  [[nodiscard]] double reach_m(const std::string& file, std::size_t frame) const {
    std::istringstream lines(folder_.read(file));
    std::vector<std::array<double, 3>> places;
    for (std::string line; std::getline(lines, line);) {
      double t_s = 0;
      std::array<double, 3> at{};
      if (std::istringstream(line) >> t_s >> at[0] >> at[1] >> at[2]) places.push_back(at);
    }
    const auto along = [&](std::size_t axis) {
      return places.at(frame)[axis] - places.at(0)[axis];
    };
    return std::hypot(along(0), along(1), along(2));
  }

  [[nodiscard]] double scale(const std::string& results, const std::string& sequence,
                             std::size_t frame) const {
    return reach_m(results + "/trajectory.tum", frame) /
           reach_m(sequence + "/groundtruth.tum", frame);
  }
};

TEST_F(Mono, ObjectsGiveTheScaleWithoutARightCamera) {
  cairn("simulate --output site --frames 80 --deployments 2");
  remove_all(path("site/drive01/image_1"));
  cairn("run mono --input site/drive01 --output first --height-guess 3");
  EXPECT_NEAR(scale("first", "site/drive01", 79), 1, 0.05);
  EXPECT_NEAR(scale("first", "site/drive01", 20) / scale("first", "site/drive01", 79), 1, 0.03)
      << "the first metres take on the scale that was learnt later";
  EXPECT_GE(objects_in("first").size(), 5U);

  cairn("run mono --input site/drive02 --output second --map first/map.cairn");
  EXPECT_NEAR(scale("second", "site/drive02", 79), 1, 0.05);

  cairn("run mono --input site/drive02 --output again --map first/map.cairn --threads 1");
  expect_same_results("second", "again");
}

TEST_F(Mono, ReadsAPlainFolderWithTheCalibrationOfOneCamera) {
  cairn("simulate --output site --frames 8 --deployments 1");
  cairn("run mono --input site/drive01 --output stereo");
  const std::string calibration = folder_.read("site/drive01/calib.txt");
  folder_.write("site/drive01/image_0/calib.txt", calibration.substr(0, calibration.find("P1")));
  for (const std::string name : {"times.txt", "detections.csv"}) {
    copy(path("site/drive01/" + name), path("site/drive01/image_0"));
  }
  cairn("run mono --input site/drive01/image_0 --output lone");
  expect_same_results("stereo", "lone");
}

TEST_F(Mono, SaysThatTheScaleIsAGuessWithoutBoxes) {
  cairn("simulate --output site --frames 8 --deployments 1");
  remove(path("site/drive01/detections.csv"));
  const Outcome outcome = attempt("run mono --input site/drive01 --output out");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, testing::HasSubstr("no object gave the scale"));
}

}  // namespace
}  // namespace cairn::test
