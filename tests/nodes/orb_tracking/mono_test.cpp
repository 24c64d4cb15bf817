#include <gtest/gtest.h>

#include <random>

#include "nodes/orb_tracking/ground_plane.h"
#include "nodes/orb_tracking/mono/mono_tracker.h"
#include "tests/nodes/orb_tracking/simulated_images.h"

namespace cairn {
namespace {

const Camera kLoneCamera{.width = 640, .height = 360, .fx = 340, .fy = 340, .cx = 320, .cy = 180};

/// Of a post that stands `depth_m` ahead of a level camera 1.3 m above the ground.
SizedBox post_box(double x_m, double depth_m, double true_height_m, double class_height_m) {
  return {Box(kLoneCamera.project({x_m - 0.1, 1.3 - true_height_m, depth_m}),
              kLoneCamera.project({x_m + 0.1, 1.3, depth_m})),
          class_height_m};
}

TEST(CameraHeight, ComesFromWholeBoxesWhateverTheScale) {
  CameraHeightEstimator estimator(0.5);
  const Plane ground = level_ground(kLoneCamera, 77);
  estimator.add(kLoneCamera, ground,
                {post_box(0, 3, 4, 4), post_box(9, 60, 4, 4), post_box(-2, 8, 1, 0)});
  EXPECT_FALSE(estimator.is_measured()) << "cut, too far, and of no known class";
  EXPECT_EQ(estimator.height_m(), 0.5);
  estimator.add(
      kLoneCamera, ground,
      {post_box(-3, 9, 4, 4), post_box(-1, 6, 1, 1), post_box(1, 12, 2, 2), post_box(3, 7, 1, 4)});
  EXPECT_NEAR(estimator.height_m(), 1.3, 1e-9) << "one of the four has the wrong class";
}

TEST(CameraHeight, ACommonClassWithAWrongHeightIsOutvoted) {
  CameraHeightEstimator estimator(1);
  const auto add = [&](const std::string& label, double class_height_m, int boxes) {
    SizedBox box = post_box(0, 8, 1, class_height_m);
    box.label = label;
    estimator.add(kLoneCamera, level_ground(kLoneCamera, 1), std::vector(boxes, box));
  };
  add("trunk", 1.2, 1000);
  for (const char* label : {"bin", "bench", "post"}) add(label, 1, 200);
  EXPECT_NEAR(estimator.height_m(), 1.3, 0.03);
}

TEST(CameraHeight, MappedObjectsOutweighTheShapePrior) {
  SitePrior prior;
  prior.classes["post"].extents_m.z() = 2;
  prior.classes["bin"].extents_m.z() = 1;
  for (ObjectId id = 0; id < 60; ++id) {
    prior.map.objects[id].label = "post";
    prior.map.objects[id].estimate = Ellipsoid::upright({0, 0, 0}, 0, {0.2, 0.2, 3});
  }
  EXPECT_NEAR(class_heights_m(prior, 8).at("post"), 3, 0.1);
  EXPECT_NEAR(class_heights_m(prior, 8).at("bin"), 1, 1e-9);
}

TEST(GroundPlane, IsFoundBeforeAWallButNotInIt) {
  const Plane ground(0.02, 0.7, 0.05);
  std::vector<FarPoint> points;
  std::vector<FarPoint> wall;
  for (int u = 0; u < 640; u += 40) {
    for (int v = 200; v < 360; v += 10) {
      const Eigen::Vector3d ray = kLoneCamera.ray(Eigen::Vector2d(u, v));
      wall.push_back({ray, 0.5});
      points.push_back({ray, u < 300 ? 0.5 : ground.dot(ray)});
    }
  }
  EXPECT_TRUE(fit_ground(kLoneCamera, points).value_or(Plane::Zero()).isApprox(ground, 1e-6));
  EXPECT_FALSE(fit_ground(kLoneCamera, wall));
}

TEST(KeyframeWindow, RecoversAMotionUpToScaleAndRescalesExactly) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> spread(-0.5, 0.5);
  const Pose truth = make_pose({1, 0.01, 0.03, 0}, {0.1, 0, -0.4});
  std::vector<FarPoint> points(100);
  for (FarPoint& point : points)
    point = {{spread(random), spread(random), 1}, 0.2 + 0.2 * spread(random)};
  KeyframeWindow window(kLoneCamera);
  const auto add = [&](const Pose& guess, const Pose& actual) {
    window.add_keyframe(guess);
    for (std::uint32_t id = 0; id < points.size(); ++id) {
      window.observe(id, {points[id].direction, 0.2},
                     kLoneCamera.project((actual * points[id]).direction));
    }
  };
  add(Pose::Identity(), Pose::Identity());
  add(Pose(Eigen::Translation3d(0, 0, -0.3)), truth);
  window.adjust(40);
  window.rescale({0, 0, 0},
                 truth.translation().norm() / window.camera_from_odom().translation().norm());
  EXPECT_TRUE(window.camera_from_odom().isApprox(truth, 1e-3));
  window.rescale({1, 2, 3}, 1.7);
  EXPECT_EQ(window.ranged_points().size(), points.size());
}

/// A monocular tracker on a simulated drive, without boxes.
struct MonoDrive {
  TrackedFrame feed(const StereoImages& images) {
    return tracker.track(sim::Deployment::t_ns(ticks++), view_of(images[0]), {});
  }
  TrackedFrame feed(int frame) { return feed(drive.render(frame)); }

  /// The motion's length as a share of the true one.
  [[nodiscard]] double scale(int from, const TrackedFrame& a, int to, const TrackedFrame& b) const {
    return (b.odom_from_body.translation() - a.odom_from_body.translation()).norm() /
           (drive.map_from_body(to).translation() - drive.map_from_body(from).translation()).norm();
  }

  sim::Deployment drive{{}};
  MonoTracker tracker{{}, drive.rig()[0]};
  int ticks = 0;
};

TEST(MonoTracker, StandsStillAndThenStartsBackwards) {
  MonoDrive run;
  run.feed(6);
  const TrackedFrame standing = run.feed(6);
  EXPECT_FALSE(standing.lost || standing.is_keyframe);
  EXPECT_TRUE(standing.odom_from_body.isApprox(Pose::Identity()));
  for (int frame = 5; frame > 0; --frame) EXPECT_FALSE(run.feed(frame).lost) << frame;
  const Pose found = run.feed(0).odom_from_body;
  const Pose truth = run.drive.map_from_body(6).inverse() * run.drive.map_from_body(0);
  EXPECT_GT(found.translation().normalized().dot(truth.translation().normalized()), 0.999);
  EXPECT_LT(rotation_angle(found.inverse() * truth), 0.005);
}

TEST(MonoTracker, StartsWithStepsOfMostOfItsHeight) {
  MonoDrive run;
  const TrackedFrame start = run.feed(0);
  for (const int frame : {2, 4}) EXPECT_FALSE(run.feed(frame).lost) << frame;
  const double guess_over_truth = MonoTrackerOptions().height_guess_m / -sim::kGroundZ;
  EXPECT_NEAR(run.scale(0, start, 6, run.feed(6)) / guess_over_truth, 1, 0.05);
}

TEST(MonoTracker, KeepsItsScaleAcrossALoss) {
  MonoDrive run;
  const TrackedFrame start = run.feed(0);
  for (int frame = 1; frame < 6; ++frame) run.feed(frame);
  const double before = run.scale(0, start, 6, run.feed(6));
  EXPECT_TRUE(run.feed(blackened(run.drive.render(7))).lost);
  const TrackedFrame elsewhere = run.feed(120);
  EXPECT_TRUE(elsewhere.lost && elsewhere.is_keyframe);
  for (int frame = 121; frame < 126; ++frame) EXPECT_FALSE(run.feed(frame).lost) << frame;
  EXPECT_NEAR(run.scale(120, elsewhere, 126, run.feed(126)) / before, 1, 0.05);
}

}  // namespace
}  // namespace cairn
