#include <gtest/gtest.h>

#include <map>

#include "tools/simulation/tracker.h"

namespace cairn::sim {
namespace {

double grey_at(const GreyImage& image, double u, int v) {
  const auto at = [&](int x) {
    return static_cast<std::uint8_t>(image.pixels[v * image.width + x]);
  };
  return std::lerp(at(static_cast<int>(u)), at(static_cast<int>(u) + 1), u - std::floor(u));
}

double mean_grey(const GreyImage& image) {
  double sum = 0;
  for (const char pixel : image.pixels) sum += static_cast<std::uint8_t>(pixel);
  return sum / static_cast<double>(image.pixels.size());
}

double nearest_pass_m(const Deployment& drive, const Eigen::Vector2d& point) {
  double nearest_m = std::numeric_limits<double>::infinity();
  for (int i = 0; i < drive.frames(); ++i) {
    nearest_m =
        std::min(nearest_m, (drive.map_from_body(i).translation().head<2>() - point).norm());
  }
  return nearest_m;
}

void expect_sound_route(const Deployment& drive) {
  EXPECT_TRUE(drive.map_from_body(0).isApprox(Pose::Identity()));
  EXPECT_LT(drive.map_from_body(drive.frames() - 1).translation().norm(), 1e-6);
  for (const auto& waypoint : drive.loop().waypoints())
    EXPECT_LT(nearest_pass_m(drive, waypoint), 1e-6);
  for (const auto& object : drive.objects())
    EXPECT_GT(nearest_pass_m(drive, object.centre.head<2>()), 1.8);
  for (int i = 1; i < drive.frames(); ++i) {
    const Pose step = drive.map_from_body(i - 1).inverse() * drive.map_from_body(i);
    ASSERT_LT(step.translation().norm(), 0.45);
    ASSERT_LT(rotation_angle(step), 0.15);
  }
}

TEST(Simulation, EveryRouteIsASmoothLoopThroughTheWaypoints) {
  for (const double length_m : {50, 100, 1000}) {
    for (int deployment = 1; deployment <= 4; ++deployment) {
      expect_sound_route(Deployment({.deployment = deployment, .loop_length_m = length_m}));
    }
  }
}

TEST(Simulation, TheSeedFixesTheSiteAndTheDeploymentItsLight) {
  const Deployment noon({.seed = 5});
  const Deployment dusk({.seed = 5, .deployment = 2});
  EXPECT_EQ(noon.render(3)[1].pixels, Deployment({.seed = 5}).render(3)[1].pixels);
  EXPECT_EQ(noon.objects().back().centre, dusk.objects().back().centre);
  EXPECT_NE(noon.objects()[0].centre, Deployment({.seed = 6}).objects()[0].centre);
  EXPECT_GT(mean_grey(noon.render(0)[0]), 1.3 * mean_grey(dusk.render(0)[0]));
}

TEST(Simulation, StereoImagesAgreeBestAtTheTrueDisparity) {
  const Deployment drive({.camera_tilt_rad = 0.1});
  const Camera& camera = drive.rig()[0];
  const View view(drive.scene(20).solids, camera, drive.map_from_body(20));
  const std::vector<GreyImage> images = drive.render(20);
  const auto mismatch = [&](double disparity_error_px) {
    double sum = 0;
    for (int v = 0; v < camera.height; v += 2) {
      for (int u = 80; u < camera.width - 5; u += 2) {
        const double depth_m = view.trace(Eigen::Vector2d(u, v)).depth_m;
        const double disparity_px = camera.fx * drive.options().baseline_m / depth_m;
        sum += std::abs(grey_at(images[0], u, v) -
                        grey_at(images[1], u - disparity_px + disparity_error_px, v));
      }
    }
    return sum;
  };
  EXPECT_LT(mismatch(0), mismatch(0.2));
  EXPECT_LT(mismatch(0), mismatch(-0.2));
  EXPECT_LT(mismatch(0), 0.5 * mismatch(2));
}

TEST(Simulation, ABoxHugsWhatIsVisibleOfItsObject) {
  const Camera camera{.width = 400, .height = 300, .fx = 300, .fy = 300, .cx = 200, .cy = 150};
  Site site;
  site.add(standing_object("treetrunk", {10, 0}, 0));
  const auto boxes = [&] {
    return visible_boxes(View(site.solids, camera, Pose::Identity()), site.objects);
  };
  ASSERT_EQ(boxes().size(), 1);
  EXPECT_NEAR(boxes()[0].pixels.sizes().x(), 300 * 0.45 / 10, 0.2);
  EXPECT_NEAR(boxes()[0].pixels.max().y(), 150 + 300 * 0.9 / (10 - 0.225), 0.2);

  site.solids.push_back({.centre = {5, 0, -0.5}});  // hides all below the horizon
  ASSERT_EQ(boxes().size(), 1);
  EXPECT_NEAR(boxes()[0].pixels.max().y(), 150, 7);
  site.solids.back().extents.z() = 5;
  EXPECT_TRUE(boxes().empty());
}

TEST(Simulation, TheDetectorMissesAndInventsAtItsRates) {
  const Deployment perfect({.box_miss_rate = 0, .false_box_rate = 0});
  const Deployment flawed({.box_miss_rate = 0.3, .false_box_rate = 0.5});
  double visible = 0;
  double found = 0;
  double invented = 0;
  for (int frame = 0; frame < 200; ++frame) {
    visible += static_cast<double>(perfect.detect(frame).size());
    for (const DetectedBox& box : flawed.detect(frame)) ++(box.object < 0 ? invented : found);
  }
  EXPECT_NEAR(found / visible, 0.7, 0.06);
  EXPECT_NEAR(invented / 200, 0.5, 0.12);
}

TEST(Simulation, TheMovingObjectIsDetectedButIsNoPartOfTheTruth) {
  const Deployment drive({.moving_object = true, .box_miss_rate = 0, .false_box_rate = 0});
  EXPECT_EQ(drive.detect(10).back().object, std::ssize(drive.objects()));
  EXPECT_GT((drive.scene(10).objects.back().centre - drive.scene(0).objects.back().centre).norm(),
            1);
}

TEST(Simulation, ANoiselessTrackTriangulatesToOnePoint) {
  const Deployment drive({.frames = 30});
  Tracker tracker(drive, {.pixel_sigma_px = 0, .disparity_sigma_px = 0, .outlier_rate = 0});
  const Camera& camera = drive.rig()[0];
  std::map<std::uint32_t, Eigen::Vector3d> points;
  std::size_t sightings = 0;
  for (int frame = 0; frame < drive.frames(); frame += frame == 10 ? 4 : 1) {  // Three are dropped.
    for (const TrackPixels& pixels : tracker.track(frame).tracks) {
      if (!pixels.right) continue;
      const double depth_m =
          camera.fx * drive.options().baseline_m / (pixels.left - *pixels.right).x();
      const Eigen::Vector3d point = drive.map_from_body(frame) * camera.body_from_camera *
                                    (depth_m * camera.ray(pixels.left));
      ASSERT_LT((points.try_emplace(pixels.track, point).first->second - point).norm(), 1e-6);
      ++sightings;
    }
  }
  EXPECT_GT(sightings, 4 * points.size());
}

TEST(Simulation, OdometryDriftsAtItsRate) {
  const Deployment drive({});
  Tracker tracker(drive, {.tracks = 0, .odometry_sigma_share = 0, .yaw_drift_rad_per_m = 0.001});
  Pose odom_from_body = Pose::Identity();
  for (int frame = 0; frame < drive.frames(); ++frame)
    odom_from_body = tracker.track(frame).odom_from_body;
  EXPECT_NEAR(rotation_angle(odom_from_body.inverse() * drive.map_from_body(drive.frames() - 1)),
              0.1, 0.002);
}

}  // namespace
}  // namespace cairn::sim
