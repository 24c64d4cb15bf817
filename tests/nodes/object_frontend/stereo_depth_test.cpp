#include <gtest/gtest.h>

#include "nodes/object_frontend/object_frontend.h"
#include "nodes/object_frontend/surface_points.h"
#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

/// Six tracks on the near side of the thing, and two in the background.
LabelledBox box_with_tracks(const FactorGraph& truth, const Ellipsoid& thing, int keyframe) {
  LabelledBox box{"crate", 0, observe(truth, thing, keyframe).value_or(BoxObservation()).box};
  const Ellipsoid seen = truth.map_from_camera(keyframe, 0).inverse() * thing;
  const Eigen::Vector3d eye = -(seen.semi_axes().inverse() * seen.centre()).normalized();
  std::mt19937 random(keyframe);
  for (std::uint32_t i = 0; i < 8; ++i) {
    const Eigen::Vector3d point =
        seen.centre() + seen.semi_axes() * (eye + random_vector(random, 0.2)).normalized();
    box.ranged.push_back({4 * keyframe + i, i < 6 ? point : 3 * point, 0.1});
  }
  return box;
}

struct Passed {
  std::vector<Ellipsoid> admitted;
  std::vector<Eigen::Vector3d> points;
};

Passed pass(Ellipsoid thing, const Eigen::Vector3d& step_m, const SitePrior& prior) {
  const FactorGraph truth = make_synthetic_graph({.keyframes = 24, .features = 0, .objects = 0});
  ObjectFrontend frontend({}, prior, truth.rig);
  Passed passed;
  for (int keyframe = 0; keyframe < truth.keyframe_count(); ++keyframe) {
    thing.parameters.head<3>() += step_m;
    const Pose& pose = truth.keyframes[keyframe].map_from_body;
    DetectorFrame frame{pose};
    if (observe(truth, thing, keyframe)) frame.boxes = {box_with_tracks(truth, thing, keyframe)};
    const Associations added = frontend.add_keyframe({pose}, {frame});
    for (const auto& [id, object] : added.new_objects)
      passed.admitted.push_back(pose * object.ellipsoid);
    for (const auto& [id, box] : added.boxes) {
      for (const SurfacePoint& point : box.points)
        passed.points.push_back(truth.keyframes[box.keyframe].map_from_body * point.in_keyframe);
    }
  }
  return passed;
}

Ellipsoid crate(double scale = 1) {
  return Ellipsoid::upright({12, 2.5, -0.3}, 0,
                            scale * synthetic_prior().classes.at("crate").extents_m);
}

TEST(StereoDepth, LeavesOutTheBackground) {
  const FactorGraph truth = make_synthetic_graph({.features = 0, .objects = 0});
  const LabelledBox box = box_with_tracks(truth, crate(), 0);
  const std::vector<RangedTrack> tracks =
      tracks_on_object(box, {box}, truth.rig[0], synthetic_prior().classes.at("crate"));
  EXPECT_EQ(tracks.size(), 6U);
  for (const RangedTrack& track : tracks) EXPECT_LT(track.in_camera.z(), 13);
}

TEST(StereoDepth, UsesEachTrackOnce) {
  const FactorGraph truth = make_synthetic_graph({.features = 0, .objects = 0});
  Candidates candidates({}, synthetic_prior(), truth.rig);
  for (int keyframe = 0; keyframe < truth.keyframe_count(); ++keyframe) {
    LabelledBox box = box_with_tracks(truth, crate(), keyframe);
    for (RangedTrack& track : box.ranged) track.track -= 4 * keyframe;
    const Pose& pose = truth.keyframes[keyframe].map_from_body;
    candidates.add_keyframe({pose}, {{pose, {box}}});
  }
  std::size_t points = 0;
  for (const BoxObservation& box : candidates.object(0).boxes) points += box.points.size();
  EXPECT_EQ(points, 6U);
}

TEST(StereoDepth, ShowsThatAThingOfTwiceItsPriorStands) {
  const Passed passed = pass(crate(2), Eigen::Vector3d::Zero(), synthetic_prior());
  ASSERT_EQ(passed.admitted.size(), 1U);
  for (const Eigen::Vector3d& point : passed.points)
    EXPECT_LT((point - crate().centre()).norm(), 1.5);
}

TEST(StereoDepth, ShowsThatAThingCreepsAlong) {
  // Its boxes alone are those of a standing crate that is a third larger, which the prior allows.
  EXPECT_TRUE(pass(crate(), {0.125, 0, 0}, synthetic_prior()).admitted.empty());
}

TEST(StereoDepth, TellsAFitThatHasOutgrownAllThatWasSeen) {
  const FactorGraph graph = make_synthetic_graph({.features = 0, .objects = 0});
  BoxObservation box = observe(graph, crate(), 0).value_or(BoxObservation());
  box.points = {{graph.keyframes[0].map_from_body.inverse() * crate().centre(), 0.1}};
  Object object{.label = "crate", .ellipsoid = crate(1.5)};
  object.shape = ShapePrior::of_unknown_size();
  object.boxes = {box};
  EXPECT_FALSE(has_outgrown_its_boxes(graph, object));
  object.ellipsoid = crate(8);
  EXPECT_TRUE(has_outgrown_its_boxes(graph, object));
}

TEST(StereoDepth, MeasuresAClassWithoutASize) {
  SitePrior prior;
  prior.classes["crate"] = ShapePrior::of_unknown_size();
  for (const double scale : {0.7, 2.0}) {
    const Passed passed = pass(crate(scale), Eigen::Vector3d::Zero(), prior);
    ASSERT_EQ(passed.admitted.size(), 1U) << scale;
    EXPECT_NEAR(passed.admitted[0].extents().z(), scale, 0.1 * scale);
  }
  EXPECT_TRUE(pass(crate(), {0.25, 0, 0}, prior).admitted.empty());
}

}  // namespace
}  // namespace cairn
