#include <csignal>
#include <thread>
#include "io/text/text_file.h"
#include "nodes/messages/map_file.h"
#include "tests/cli/object_site.h"

namespace cairn::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class Fleet : public ObjectSite {
 protected:
  Fleet() {
    folder_.write("in/fleet.toml", R"(
      pipeline = "objects"
      [flags]
      odometry = "{recording}/odometry.tum"
      detections = "{recording}/boxes.csv"
      calibration = "../../calib.txt"
      classes = "../../classes.toml"
      start_pose = "unknown"
      set = ["source.image_width=640", "source.image_height=400"])");
  }

  void new_site() {
    things_.clear();
    line_road(0, 70);
  }

  void add(const std::string& deployment) {
    const Path road = straight_path(0, 60);
    record("in/" + deployment + "/", road, odometry_of(road));
  }

  /// In a process group of its own.
  pid_t start(const std::string& results, const std::string& flag = "--keep-going") {
    const std::string program = CAIRN_SOURCE_DIR "/fleet/cairn-fleet";
    return start_program(folder_, {"/usr/bin/setsid", program, "in", results, "--cairn",
                                   CAIRN_PROGRAM, "--cores", "2", flag});
  }

  std::string run(const std::string& results, const std::string& flag = "--keep-going") {
    const Outcome outcome = wait_for_program(folder_, start(results, flag));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.err;
  }

  [[nodiscard]] int deployments_in(const std::string& map) const {
    return static_cast<int>(read_map(path(map)).deployments());
  }
};

TEST_F(Fleet, KilledHalfWayAndResumedItGivesTheSameMaps) {
  std::vector<std::string> maps;
  std::vector<std::string> outcomes;
  for (const char* site : {"north", "south yard", "west"}) {
    new_site();
    maps.push_back(fmt::format("/{}/map.cairn", site));
    for (const char* day : {"day9", "day10", "day11"}) {
      maps.push_back(fmt::format("/{}/{}/map.cairn", site, day));
      for (const char* robot : {"r1", "r2"}) {
        add(fmt::format("{}/{}/{}", site, day, robot));
        outcomes.push_back(fmt::format("broken/{}/{}/{}/outcome.json", site, day, robot));
      }
    }
  }
  run("whole");
  EXPECT_EQ(deployments_in("whole/west/day10/map.cairn"), 4);
  EXPECT_EQ(deployments_in("whole/south yard/map.cairn"), 6);
  EXPECT_EQ(read_map(path("whole/south yard/map.cairn")).site(), "south yard");
  EXPECT_THAT(folder_.read("whole/index.html"), HasSubstr("Sites: 3 ok"));

  const auto finished = [&] {
    return std::ranges::count_if(outcomes, [&](const auto& file) { return exists(path(file)); });
  };
  const pid_t fleet = start("broken");
  while (finished() < 9 && waitpid(fleet, nullptr, WNOHANG) == 0)
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  kill(-fleet, SIGKILL);
  wait_for_program(folder_, fleet);
  ASSERT_FALSE(exists(path("broken/index.html")));
  run("broken");
  for (const std::string& map : maps)
    EXPECT_TRUE(read_bytes(path("whole" + map)) == read_bytes(path("broken" + map))) << map;
  EXPECT_THAT(run("broken"), HasSubstr("Nothing to be done"));
}

TEST_F(Fleet, FailuresLateArrivalsAndEditsHoldNothingUp) {
  new_site();
  for (const char* deployment : {"a/1/r1", "a/2/r1", "a/2/r2", "a/3/r1", "b/1/r1"}) add(deployment);
  const std::string odometry = folder_.read("in/a/2/r2/odometry.tum");
  folder_.write("in/a/2/r2/odometry.tum", "<script> 0 0 0 0 0 0 1\n");
  folder_.write("in/b/fleet.toml", "pipline = 'objects'");
  run("out");
  EXPECT_EQ(deployments_in("out/a/map.cairn"), 3);
  const std::string page = folder_.read("out/index.html");
  EXPECT_THAT(page, testing::ContainsRegex("2/r2, failed: .*odometry.tum:1"));
  EXPECT_THAT(page, HasSubstr("b/fleet.toml: &#x27;pipline&#x27; is unknown"));
  EXPECT_THAT(page, Not(HasSubstr("<script>")));

  const auto written = last_write_time(path("out/a/3/r1/outcome.json"));
  std::filesystem::remove_all(path("in/a/1"));
  std::filesystem::remove_all(path("in/b"));
  folder_.write("in/a/2/r2/odometry.tum", odometry);
  add("a/1/late");
  const std::uint32_t id = read_map(path("out/a/map.cairn")).objects(3).id();
  cairn(fmt::format("map edit out/a/map.cairn {} --name gate --output in/a/edited.cairn", id));
  const std::uint32_t other = read_map(path("out/a/map.cairn")).objects(5).id();
  cairn(fmt::format("map edit out/a/map.cairn {} --name well", other));
  add("a/4/r1");
  run("out", "--retry");
  EXPECT_EQ(last_write_time(path("out/a/3/r1/outcome.json")), written);
  EXPECT_EQ(deployments_in("out/a/map.cairn"), 6);
  EXPECT_THAT(folder_.read("out/a/4/r1/objects.csv"), HasSubstr(",gate\n"));
  EXPECT_THAT(folder_.read("out/a/4/r1/objects.csv"), HasSubstr(",well\n"));
  EXPECT_THAT(folder_.read("out/index.html"), Not(HasSubstr("2/r2, failed")));
}

}  // namespace
}  // namespace cairn::test
