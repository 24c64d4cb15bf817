#include "nodes/object_frontend/carried_box.h"

#include <gtest/gtest.h>

namespace cairn {
namespace {

const Camera kCamera{.width = 640, .height = 480, .fx = 400, .fy = 400, .cx = 320, .cy = 240};

/// A sign of 2 x 1 m that comes nearer and drifts to the right.
Eigen::Vector3d on_sign(int frame, double across, double down) {
  return {1 + 0.2 * frame + 2 * across, down, 20.0 - frame};
}

Box box_of_sign(int frame) {
  return {kCamera.project(on_sign(frame, 0, 0)), kCamera.project(on_sign(frame, 1, 1))};
}

/// Each frame, two of the sign's six tracks end and two begin. Seven more lie on a wall behind it.
std::vector<KeyframeTrack> tracks_at(int frame) {
  std::vector<KeyframeTrack> tracks;
  for (std::uint32_t track = 2 * frame; tracks.size() < 6; ++track) {
    const Eigen::Vector3d point = on_sign(frame, 0.1 + 0.15 * (track % 6), 0.2 + 0.2 * (track % 4));
    tracks.push_back({track, kCamera.project(point), 1 / point.z()});
  }
  for (std::uint32_t track = 1000; track < 1007; ++track)
    tracks.push_back({track, box_of_sign(1).center(), 1 / 60.0});
  return tracks;
}

CarriedBox first_box() {
  std::vector<RangedTrack> on_object;
  for (const KeyframeTrack& track : tracks_at(0)) {
    if (track.track < 1000)
      on_object.push_back({track.track, kCamera.ray(track.pixel) / track.inverse_depth});
  }
  return {box_of_sign(0), on_object, kCamera};
}

TEST(CarriedBox, FollowsItsObjectLongerThanAnyOneTrackLasts) {
  CarriedBox carried = first_box();
  for (int frame = 1; frame <= 8; ++frame) carried.carry_to(frame, tracks_at(frame));
  for (const int frame : {3, 8})
    EXPECT_TRUE(carried.at(frame).value_or(Box()).isApprox(box_of_sign(frame)));
  EXPECT_FALSE(carried.at(9));
}

TEST(CarriedBox, IsLostWithItsTracks) {
  CarriedBox carried = first_box();
  carried.carry_to(2, tracks_at(2));
  carried.carry_to(3, tracks_at(3));
  EXPECT_FALSE(carried.at(2) || carried.at(3));
}

}  // namespace
}  // namespace cairn
