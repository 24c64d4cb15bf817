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
  // Half a lap passes 18 objects; with fewer, their own sizes scatter by more than the tolerance.
  cairn("simulate --output site --frames 160 --deployments 1");
  remove_all(path("site/drive01/image_1"));
  cairn("run mono --input site/drive01 --output first --height-guess 3");
  EXPECT_NEAR(scale("first", "site/drive01", 159), 1, 0.05);
  EXPECT_GE(objects_in("first").size(), 5U);

  cairn("simulate --output later --frames 40 --deployments 2");
  cairn("run mono --input later/drive02 --output second --map first/map.cairn");
  // It takes on the scale that the map has along the same stretch.
  EXPECT_NEAR(scale("second", "later/drive02", 39), scale("first", "site/drive01", 39), 0.05);

  cairn("run mono --input later/drive02 --output again --map first/map.cairn --threads 1");
  expect_same_results("second", "again");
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
