#include <gmock/gmock.h>
#include <random>
#include "nodes/orb_tracking/features/sensed_depth.h"
#include "nodes/orb_tracking/places/view_memory.h"
#include "tests/nodes/orb_tracking/field_trial.h"

namespace cairn {
namespace {

View random_view(std::uint32_t keyframe) {
  std::mt19937_64 random(keyframe);
  View view{keyframe, std::vector<ViewPoint>(200)};
  for (ViewPoint& point : view.points)
    std::ranges::generate(point.descriptor.bits, std::ref(random));
  return view;
}

/// With about a tenth of the bits flipped.
std::vector<DescribedCorner> seen_again(const View& view) {
  std::mt19937_64 random(view.keyframe + 1000);
  std::vector<DescribedCorner> corners;
  for (ViewPoint point : view.points) {
    for (int flip = 0; flip < 28; ++flip)
      point.descriptor.bits.at(random() % 4) ^= 1ULL << (random() % 64);
    corners.push_back({point.descriptor});
  }
  return corners;
}

TEST(ViewMemory, StaysBoundedAndSpreadAndFindsJustWhatItKeeps) {
  ViewMemory memory(20);
  std::set<std::uint32_t> kept;
  for (std::uint32_t keyframe = 0; keyframe < 200; ++keyframe) {
    kept.insert(keyframe);
    if (const auto forgotten = memory.add(random_view(keyframe))) {
      ASSERT_EQ(kept.erase(*forgotten), 1U);
    }
  }
  ASSERT_EQ(kept.size(), 20U);
  EXPECT_THAT(kept, testing::IsSupersetOf({0U, 198U, 199U}));
  EXPECT_EQ(std::ranges::adjacent_find(kept, [](auto one, auto next) { return next - one > 30; }),
            kept.end());
  for (std::uint32_t keyframe = 0; keyframe < 200; ++keyframe) {
    const auto found = memory.find(seen_again(random_view(keyframe)));
    ASSERT_EQ(found.size(), kept.count(keyframe)) << keyframe;
    if (found.empty()) continue;
    EXPECT_EQ(found[0].view->keyframe, keyframe);
    EXPECT_GT(found[0].votes, 100);
  }
}

/// What `feature_places` makes of the second images after the first.
msg::FeaturePlaces places_of(const Rig& rig, const std::array<StereoImages, 2>& views) {
  NodeHarness places(feature_places_node_type());
  for (std::uint32_t id = 0; id < 2; ++id) {
    const msg::Frame frame = frame_message(views.at(id), rig);
    NodeHarness tracker(orb_tracker_node_type());
    tracker.put("frames", frame);
    tracker.process(0);
    msg::Keyframe keyframe = tracker.get<msg::Keyframe>("keyframes").value_or(msg::Keyframe());
    keyframe.set_id(id);
    for (msg::CameraFeatures& camera : *keyframe.mutable_features()) {
      for (std::uint32_t& track : *camera.mutable_track()) track += 10000 * id;
    }
    places.put("frames", frame);
    places.put("keyframes", keyframe);
    places.process(id);
  }
  return places.get<msg::FeaturePlaces>("places").value_or(msg::FeaturePlaces());
}

TEST(FeaturePlacesNode, MeasuresARevisitAndDoubtsAPosterThatHangsTwice) {
  const sim::Deployment drive({});
  const msg::FeaturePlaces again = places_of(drive.rig(), {drive.render(20), drive.render(22)});
  ASSERT_EQ(again.matches_size(), 1);
  const Pose error = drive.map_from_body(22).inverse() * drive.map_from_body(20) *
                     from_message(again.matches(0).revisit().earlier_from_body());
  EXPECT_LT(error.translation().norm(), 0.05);
  EXPECT_GT(again.matches(0).log_likelihood_ratio(), 2);

  EXPECT_EQ(places_of(drive.rig(), {drive.render(20), drive.render(150)}).matches_size(), 0);
  const msg::FeaturePlaces copied =
      places_of(drive.rig(), {with({}, drive.render(20), 0), with({}, drive.render(150), 1)});
  ASSERT_EQ(copied.matches_size(), 1);
  EXPECT_LT(copied.matches(0).log_likelihood_ratio(), -2);
}

class SensedDepth : public testing::Test {
 protected:
  [[nodiscard]] std::optional<Surface> surface(
      const std::function<double(int, int)>& depth_m) const {
    std::vector<float> depths(20 * 20);
    for (int i = 0; i < 20 * 20; ++i) depths[i] = static_cast<float>(depth_m(i % 20, i / 20));
    return sensed_surface({reinterpret_cast<const char*>(depths.data()), 20, 20}, camera_,
                          {10.25, 10}, 0.005);
  }
  [[nodiscard]] double depth_m(const std::function<double(int, int)>& depths) const {
    return 1 / surface(depths).value_or(Surface{.inverse_depth = -1, .slant = {}}).inverse_depth;
  }

 private:
  Camera camera_{20, 20, 500, 500, 10, 10};
};

TEST_F(SensedDepth, FollowsASlantAndBridgesSmallHoles) {
  const auto slanted = [](int x, int /*y*/) { return 1 / (0.5 + 0.002 * (x - 10.25)); };
  EXPECT_NEAR(depth_m(slanted), 2, 1e-3);
  EXPECT_NEAR(surface(slanted).value_or(Surface()).slant.slope.x(), 1, 0.05);
  EXPECT_NEAR(depth_m([&](int x, int y) { return x == 10 || y == 10 ? 0 : slanted(x, y); }), 2,
              1e-3);
}

TEST_F(SensedDepth, TakesTheNearerSideOfAnEdgeAndNothingInAHole) {
  EXPECT_NEAR(depth_m([](int x, int /*y*/) { return x < 10 ? 1.5 : 4; }), 1.5, 1e-3);
  EXPECT_NEAR(depth_m([](int x, int y) { return x == 9 && y == 9 ? 0.3 : 4; }), 4, 1e-3);
  EXPECT_FALSE(surface([](int x, int /*y*/) { return x < 8 ? 1.5 : 0; }));
}

}  // namespace
}  // namespace cairn
