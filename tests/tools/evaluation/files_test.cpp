#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "engine/errors.h"
#include "tools/evaluation/inputs.h"
#include "tools/evaluation/score_format.h"
#include "tools/maps/map_export.h"
#include "tools/maps/map_summary.h"

namespace cairn::eval {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

struct EvaluationFiles : testing::Test {
  void TearDown() override { std::filesystem::remove_all(folder); }

  void write(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories((folder / name).parent_path());
    std::ofstream(folder / name) << text;
  }

  std::filesystem::path folder = testing::TempDir() + "cairn_eval_" + std::to_string(getpid());
};

msg::LongTermMap bench_map(const std::vector<std::pair<int, float>>& ids_and_x, int deployments) {
  msg::LongTermMap map;
  map.set_deployments(deployments);
  for (const auto& [id, x] : ids_and_x) {
    msg::MapObject& object = *map.add_objects();
    object.set_id(id);
    object.set_label("bench");
    object.set_last_deployment(deployments);
    for (const float value : {x, 0.F, 0.F, 0.F, 0.F, 0.F, 0.F}) object.add_estimate(value);
    for (const float value : {4.F, 1.F, 2.F, 5.F, 3.F, 6.F}) object.add_centre_covariance(value);
  }
  return map;
}

TEST_F(EvaluationFiles, KittiPosesBecomeBodyPoses) {
  write("poses.txt", "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 1 0 1 0 2 0 0 1 3\n");
  write("times.txt", "0\n1.0e-01\n");
  const Trajectory truth = read_true_trajectory(folder);
  EXPECT_EQ(truth.at(1).t_ns, 100'000'000);
  EXPECT_TRUE(truth.at(1).pose.translation().isApprox(Eigen::Vector3d(3, -1, -2)));

  write("times.txt", "0\n");
  EXPECT_THAT([&] { read_true_trajectory(folder); },
              ThrowsMessage<InputError>(HasSubstr("one time per pose")));
}

TEST_F(EvaluationFiles, ScoresASeries) {
  const auto path_at = [](const std::string& z) {
    return "0 0 0 " + z + " 0 0 0 1\n1 4 0 " + z + " 0 0 0 1\n2 4 3 " + z + " 0 0 0 1\n";
  };
  write("site/drive9/groundtruth.tum", path_at("0"));
  write("site/drive10/groundtruth.tum", path_at("0"));
  write("site/waypoints.csv", "name,x,y\nA,4,0\n");
  write("site/objects.csv",
        "id,class,x,y,z,yaw,dx,dy,dz\n0,bench,1,1,0,0,2,1,1\n1,bench,9,9,0,0,2,1,1\n");
  write("out/drive9/trajectory.tum", path_at("0"));
  write("out/drive10/trajectory.tum", path_at("0.5"));
  write("out/drive10/objects.csv", "id,class,x,y,z,yaw,dx,dy,dz\n5,bench,1,1.1,0,0,2,1,1\n");

  const Scores scores = score_series(folder / "out", folder / "site");
  const auto json = nlohmann::json::parse(scores_as_json(scores));
  EXPECT_EQ(json["ate_m"], 0);
  EXPECT_EQ(json["waypoint_worst_m"], 0.25);
  EXPECT_EQ(json["recall"], 0.5);
  EXPECT_EQ(json["median_centre_error_m"], 0.1);
  EXPECT_TRUE(json["inside_95"].is_null());
  EXPECT_EQ(json["deployments"][1]["unaligned_error_m"], 0.5);
  EXPECT_THAT(scores_as_table(scores), testing::ContainsRegex("waypoint_worst_m +0.250"));
  EXPECT_THROW(score_series(folder / "missing", folder / "site"), InputError);
}

TEST(MapTools, DiffNamesWhatChanged) {
  const std::string text = describe_changes(bench_map({{1, 0}, {2, 5}, {3, 9}}, 1),
                                            bench_map({{1, 0.01F}, {2, 5.5F}, {4, 20}}, 2), 0.1);
  EXPECT_THAT(text, HasSubstr("moved 0.50 m"));
  EXPECT_THAT(text, HasSubstr("1 added, 1 removed, 2 kept (2 seen again, 1 changed"));
}

TEST(MapTools, ExportsHoldEveryObject) {
  const msg::LongTermMap map = bench_map({{1, 0}, {2, 5}}, 1);
  const auto second = nlohmann::json::parse(map_as_json(map))["objects"][1];
  EXPECT_EQ(second["centre_m"][0], 5);
  EXPECT_EQ(second["centre_covariance"], nlohmann::json::parse("[[4,1,2],[1,5,3],[2,3,6]]"));

  const std::string ply = map_as_ply(map);
  EXPECT_THAT(ply, HasSubstr("element vertex 288\n"));
  EXPECT_THAT(ply, HasSubstr("\n5.500 0.000 0.000 "));
  EXPECT_EQ(std::ranges::count(ply, '\n'), 12 + 288 + 256);
  EXPECT_THAT(describe_map(map), HasSubstr("bench: 2"));
}

}  // namespace
}  // namespace cairn::eval
