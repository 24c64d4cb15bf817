#include "nodes/detection/detector/view_picker.h"

#include <gtest/gtest.h>

#include <Eigen/Geometry>
#include <functional>

namespace cairn {
namespace {

/// Of 100 frames at 10 Hz, among points that stand `range_m` to either side.
int picked_views(double range_m, double step_m, double turn_rad, std::uint32_t ending = 0) {
  ViewPicker picker({});
  int picked = 0;
  for (int frame = 0; frame < 100; ++frame) {
    TrackBearings bearings;
    for (std::uint32_t track = ending * frame; track < ending * frame + 60; ++track) {
      const Eigen::Vector3d point(track % 2 == 0 ? range_m : -range_m, 0,
                                  2.0 * track - step_m * frame);
      bearings[track] =
          Eigen::AngleAxisd(turn_rad * frame, Eigen::Vector3d::UnitY()) * point.normalized();
    }
    picked += picker.picks(frame * 100'000'000L, bearings) ? 1 : 0;
  }
  return picked;
}

TEST(ViewPicker, LooksOnceASecondAtAViewThatStaysTheSame) {
  EXPECT_EQ(picked_views(5, 0, 0), 10);
  EXPECT_EQ(picked_views(500, 1, 0), 10);
}

TEST(ViewPicker, LooksMoreOftenInTurnsAmongNearThingsAndAtNewOnes) {
  EXPECT_EQ(picked_views(500, 0, 0.035), 50);
  EXPECT_GE(picked_views(20, 1, 0), 30);
  EXPECT_EQ(picked_views(5, 0, 0, 5), 25);
}

}  // namespace
}  // namespace cairn
