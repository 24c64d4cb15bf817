#include "nodes/object_frontend/object_frontend.h"

#include <gtest/gtest.h>

#include <span>

#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

struct Found {
  std::map<ObjectId, Eigen::Vector3d> new_centres;
  std::map<ObjectId, int> boxes;
};

Found run_frontend(const FactorGraph& truth, ObjectFrontend& frontend) {
  Found found;
  for (int keyframe = 0; keyframe < truth.keyframe_count(); ++keyframe) {
    std::vector<LabelledBox> detections;
    for (const auto& [id, object] : truth.objects) {
      for (const BoxObservation& box : object.boxes) {
        if (box.keyframe == keyframe) detections.push_back({object.label, box.camera, box.box});
      }
    }
    const Pose& map_from_body = truth.keyframes[keyframe].map_from_body;
    const Associations associations =
        frontend.add_keyframe({map_from_body}, {{map_from_body, detections}});
    for (const auto& [id, object] : associations.new_objects) {
      found.new_centres[id] = map_from_body * object.ellipsoid.centre();
    }
    for (const auto& [id, box] : associations.boxes) ++found.boxes[id];
  }
  return found;
}

Found run_frontend(const FactorGraph& truth, const SitePrior& prior) {
  ObjectFrontend frontend({}, prior, truth.rig);
  return run_frontend(truth, frontend);
}

FactorGraph drive_past_crates(int crates) {
  return make_synthetic_graph(
      {.keyframes = 36, .features = 0, .objects = crates, .box_noise_px = 1});
}

TEST(ObjectFrontend, AdmitsEachObjectOnceWithItsPendingBoxes) {
  const FactorGraph truth = drive_past_crates(4);
  const Found found = run_frontend(truth, synthetic_prior());
  ASSERT_EQ(found.new_centres.size(), 4U);
  for (const auto& [id, object] : truth.objects) {
    EXPECT_LT((found.new_centres.at(id) - object.ellipsoid.centre()).norm(), 1);
    EXPECT_GE(found.boxes.at(id), std::ssize(object.boxes) - 1);
  }
}

TEST(ObjectFrontend, HearsOfMergesAndRemovals) {
  const FactorGraph truth = drive_past_crates(3);
  SitePrior prior = synthetic_prior();
  prior.map.next_id = 50;
  ObjectFrontend frontend({}, prior, truth.rig);
  frontend.hear(Pose::Identity(), {{50, 7}, {51, std::nullopt}});
  const Found found = run_frontend(truth, frontend);
  EXPECT_EQ(found.new_centres.size(), 3U);
  EXPECT_EQ(found.boxes.size(), 2U);
  for (const ObjectId id : {7, 52}) EXPECT_TRUE(found.boxes.contains(id)) << id;
}

TEST(ObjectFrontend, ReportsAMappedObjectThatItSawTooBrieflyToUse) {
  const FactorGraph truth = drive_past_crates(4);
  SitePrior prior = synthetic_prior();
  prior.map.next_id = 4;
  for (const auto& [id, crate] : truth.objects)
    prior.map.objects[id] = {"crate", crate.ellipsoid, {}};
  ObjectFrontendOptions options;
  options.centre_sigma_share = options.max_centre_sigma_share = 0;
  ObjectFrontend frontend(options, prior, truth.rig);
  for (const BoxObservation& box : std::span(truth.objects.at(2).boxes).first(5)) {
    const Pose& pose = truth.keyframes[box.keyframe].map_from_body;
    frontend.add_keyframe({pose}, {{pose, {{"crate", 0, box.box}}}});
  }
  const Associations last = frontend.finish();
  EXPECT_TRUE(last.boxes.empty());
  EXPECT_EQ(last.weakly_detected, std::vector<ObjectId>{2});
}

TEST(ObjectFrontend, LeavesOutStrayBoxes) {
  FactorGraph truth = drive_past_crates(1);
  truth.objects.at(0).boxes.resize(3);
  EXPECT_TRUE(run_frontend(truth, synthetic_prior()).boxes.empty());
}

TEST(ObjectFrontend, LeavesOutMovingObjects) {
  // Metres per keyframe: ahead at the robot's speed, slower, faster, oncoming, crossing.
  for (const Eigen::Vector3d& velocity :
       {Eigen::Vector3d(0.5, 0, 0), {0.35, 0, 0}, {0.7, 0, 0}, {-0.6, 0, 0}, {0, -0.25, 0}}) {
    FactorGraph truth = drive_past_crates(1);
    Object& crate = truth.objects.at(0);
    crate.boxes.clear();
    if (velocity.x() <= 0) crate.ellipsoid.parameters.x() = 20;
    for (int keyframe = 0; keyframe < truth.keyframe_count(); ++keyframe) {
      crate.ellipsoid.parameters.head<3>() += velocity;
      if (const auto box = observe(truth, crate.ellipsoid, keyframe)) crate.boxes.push_back(*box);
    }
    ASSERT_GT(crate.boxes.size(), 10U);
    EXPECT_TRUE(run_frontend(truth, synthetic_prior()).boxes.empty()) << velocity.transpose();
  }
}

TEST(BoxMatching, SharedFeaturesDecideBetweenOverlappingBoxes) {
  const auto box_at = [](double x) {
    return Box(Eigen::Vector2d(x, 0), Eigen::Vector2d(x + 100, 80));
  };
  const std::vector<LabelledBox> expected{{"crate", 0, box_at(10), {1, 2, 3, 4}},
                                          {"crate", 0, box_at(40), {5, 6, 7, 8}},
                                          {"barrel", 0, box_at(20), {5, 6, 7}}};
  EXPECT_EQ(match_boxes({{"crate", 0, box_at(20), {5, 6, 7}}}, expected, {})[0], 1U);
  EXPECT_EQ(match_boxes({{"crate", 0, box_at(20), {}}}, expected, {})[0], 0U);
  EXPECT_EQ(match_boxes({{"crate", 0, box_at(300), {}}}, expected, {})[0], std::nullopt);
}

TEST(InitialEllipsoid, TakesItsDepthFromTheClassHeight) {
  const FactorGraph truth = drive_past_crates(4);
  const Object& far = truth.objects.at(3);
  const Ellipsoid initial =
      initial_ellipsoid(truth, observe(truth, far.ellipsoid, 0).value_or(BoxObservation()),
                        synthetic_prior().classes.at("crate"));
  EXPECT_LT((initial.centre() - far.ellipsoid.centre()).norm(), 0.1);
}

}  // namespace
}  // namespace cairn
