// Slow, late and unsure detectors and poor priors give the same objects, or a warning with the
// cause.
#include <fmt/format.h>

#include <functional>
#include <random>

#include "tests/cli/end_to_end.h"

namespace cairn::test {
namespace {

using testing::HasSubstr;
using testing::Not;

struct Row {
  int frame = 0;
  std::string label;
  std::array<double, 4> corners{};
};

class Detectors : public EndToEnd {
 protected:
  void simulate(const std::string& flags) {
    cairn("simulate --output site --deployments 1 " + flags);
    std::istringstream times(folder_.read("site/drive01/times.txt"));
    for (double t = 0; times >> t;) times_.push_back(t);
    std::string text = folder_.read("site/drive01/detections.csv");
    std::ranges::replace(text, ',', ' ');
    std::istringstream words(text.substr(text.find('\n')));
    Row row;
    for (double t = 0, unused = 0; words >> t >> unused >> row.label >> unused;) {
      for (double& corner : row.corners) words >> corner;
      row.frame = static_cast<int>(std::ranges::lower_bound(times_, t - 1e-4) - times_.begin());
      rows_.push_back(row);
    }
  }

  /// Runs with the boxes that `change` keeps.
  Outcome run(const std::string& output, const std::string& flags = "",
              const std::function<bool(Row&)>& change = {}) {
    std::string text = "timestamp,camera,class,confidence,x_min,y_min,x_max,y_max\n";
    for (Row row : rows_) {
      if ((change && !change(row)) || row.frame >= std::ssize(times_)) continue;
      text += fmt::format("{},0,{},0.9,{}\n", times_[row.frame], row.label,
                          fmt::join(row.corners, ","));
    }
    folder_.write("boxes.csv", text);
    return attempt("run offline --input site/drive01 --detections boxes.csv --output " + output +
                   " " + flags);
  }

  /// Of the objects in the folder "clean", the share that `results` has within half a metre.
  double share_kept(const std::string& results) {
    const nlohmann::json clean = objects_in("clean");
    const nlohmann::json objects = objects_in(results);
    const auto is_kept = [&](const nlohmann::json& wanted) {
      return std::any_of(objects.begin(), objects.end(), [&](const nlohmann::json& object) {
        const std::array<double, 3> a = object.at("centre_m");
        const std::array<double, 3> b = wanted.at("centre_m");
        return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) < 0.5;
      });
    };
    return static_cast<double>(std::count_if(clean.begin(), clean.end(), is_kept)) /
           static_cast<double>(clean.size());
  }

  std::vector<double> times_;
  std::vector<Row> rows_;
};

TEST_F(Detectors, ASlowOrLateOneGivesTheSameObjects) {
  simulate("--frames 150");
  EXPECT_THAT(run("clean").err, Not(HasSubstr("warning")));
  for (const auto& [stride, share] : {std::pair(3, 0.75), {5, 0.75}, {10, 0.4}}) {
    const int every = stride;
    run("slow", "", [&](const Row& row) { return row.frame % every == 0; });
    EXPECT_GE(share_kept("slow"), share) << stride;
  }
  run("bursts", "", [](const Row& row) { return row.frame % 10 < 3; });
  EXPECT_GE(share_kept("bursts"), 0.6);
  for (const int frames : {1, 3}) {
    const Outcome late = run("late", "", [&](Row& row) { return (row.frame += frames) > 0; });
    EXPECT_THAT(late.err, HasSubstr(fmt::format("about {:.0f} ms before", 1e3 * times_[frames])));
    EXPECT_GE(share_kept("late"), 0.75) << frames;
  }
}

TEST_F(Detectors, AnObjectWhoseClassFlickersStaysOneObject) {
  simulate("--frames 80");
  run("clean");
  folder_.write("barrel.toml", "[barrel]\nextents_m = [0.6, 0.6, 0.9]\nsigmas_m = [0.1, 0.1, 0.2]");
  std::mt19937 random(1);
  run("flicker", "--classes outdoor,barrel.toml", [&](Row& row) {
    if (row.label == "trashcan" && random() % 10 < 3) row.label = "barrel";
    return true;
  });
  EXPECT_EQ(share_kept("flicker"), 1);
  EXPECT_EQ(objects_in("flicker").size(), objects_in("clean").size());
  int unsure = 0;
  for (const nlohmann::json& object : objects_in("flicker")) {
    if (object.at("class") != "trashcan") continue;
    ++unsure;
    EXPECT_NEAR(object.at("class_shares").at("barrel").get<double>(), 0.3, 0.2);
  }
  EXPECT_GT(unsure, 0);

  run("renamed", "--classes outdoor,barrel.toml --map clean/map.cairn", [](Row& row) {
    if (row.label == "trashcan") row.label = "barrel";
    return true;
  });
  EXPECT_EQ(objects_in("renamed").size(), objects_in("clean").size());
}

TEST_F(Detectors, APriorOfHalfTheSizeIsReportedAndCanBeMeasured) {
  simulate("--frames 150");
  run("clean");
  folder_.write("low.toml",
                "[lamppost]\nextents_m = [0.25, 0.25, 2]\nsigmas_m = [0.05, 0.05, 0.3]");
  const Outcome low = run("low", "--classes outdoor,low.toml");
  EXPECT_THAT(low.err, testing::ContainsRegex("'lamppost' are about (3\\.[6-9]|4)[.0-9]* m tall"));
  EXPECT_THAT(low.out, HasSubstr("Tracks of 'lamppost': "));
  EXPECT_GE(share_kept("low"), 0.8);

  cairn("map priors low/map.cairn --output measured.toml");
  EXPECT_THAT(run("measured", "--classes measured.toml").err, Not(HasSubstr("warning")));
  EXPECT_GE(share_kept("measured"), 0.9);
}

TEST_F(Detectors, ClassesWithoutSizesAreMappedAndStayWithTheMap) {
  simulate("--frames 80");
  run("clean");
  run("unsized", "--classes +trashcan,+bench,+treetrunk,+lamppost");
  EXPECT_GE(share_kept("unsized"), 0.6);

  const auto rename = [](Row& row) { return !(row.label += "s").empty(); };
  run("first", "--classes +trashcans,+treetrunks", rename);
  EXPECT_THAT(run("second", "--map first/map.cairn", rename).out,
              HasSubstr(fmt::format("({} found again", objects_in("first").size())));
}

TEST_F(Detectors, WidthAndHeightInTheCornerColumnsAreReported) {
  simulate("--frames 60");
  const Outcome outcome = run("sizes", "", [](Row& row) {
    row.corners[2] -= row.corners[0];
    row.corners[3] -= row.corners[1];
    return true;
  });
  EXPECT_THAT(outcome.err, HasSubstr("hold a width and a height"));
}

}  // namespace
}  // namespace cairn::test
