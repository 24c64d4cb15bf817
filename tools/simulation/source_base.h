#pragma once

#include <filesystem>

#include "engine/node.h"
#include "nodes/sources/pacer.h"
#include "schemas/detections.pb.h"
#include "tools/simulation/deployment.h"

namespace cairn::sim {

struct SourceOptions : Options {
  std::filesystem::path truth{};
  double speed = 0;
};

/// What the two simulated sources share: the clock, the boxes and the truth files.
class SourceBase : public Source {
 public:
  static constexpr Output<msg::Detections> kBoxes{"boxes", "noisy boxes in the left image"};

  explicit SourceBase(const SourceOptions& options);

  std::optional<std::int64_t> advance() override;
  [[nodiscard]] std::optional<std::uint64_t> length() const override {
    return deployment_.frames();
  }

 protected:
  [[nodiscard]] const Deployment& deployment() const { return deployment_; }
  [[nodiscard]] int frame() const { return frame_; }
  void write_boxes(Tick& tick) const;

 private:
  Deployment deployment_;
  Pacer pacer_;
  int frame_ = -1;
};

/// `T` is `SourceOptions` or derives from it.
template <class T>
ParameterTable<T> source_parameters() {
  ParameterTable<T> table;
  table.add("seed", &T::seed, "picks the site", {.min = 0, .max = 1e9})
      .add("deployment", &T::deployment, "picks the light, the clutter and the route",
           {.min = 1, .max = 1e6})
      .add("frames", &T::frames, "how many frames; 0 is one lap", {.min = 0, .max = 1e6})
      .add("loop_length_m", &T::loop_length_m, "the size of the site",
           {.min = 50, .max = 1000, .unit = "m"})
      .add("route", &T::route, "auto takes the others in turn",
           {.choices = {"auto", "centre", "inner", "outer", "reverse"}})
      .add("step_m", &T::step_m, "distance between frames", {.min = 0.01, .max = 2, .unit = "m"})
      .add("width", &T::width, "of the images", {.min = 64, .max = 4096, .unit = "px"})
      .add("height", &T::height, "of the images", {.min = 64, .max = 4096, .unit = "px"})
      .add("baseline_m", &T::baseline_m, "between the cameras",
           {.min = 0.01, .max = 1, .unit = "m"})
      .add("camera_tilt_rad", &T::camera_tilt_rad, "positive looks down",
           {.min = -0.7, .max = 0.7, .unit = "rad"})
      .add("moving_object", &T::moving_object, "a trashcan is wheeled along the path")
      .add("changed_share", &T::changed_share, "share of the objects that are gone or have moved",
           {.min = 0, .max = 1})
      .add("box_sigma_px", &T::box_sigma_px, "noise of a small box's edges",
           {.min = 0, .max = 50, .unit = "px"})
      .add("box_miss_rate", &T::box_miss_rate, "share of visible objects without a box",
           {.min = 0, .max = 1})
      .add("false_box_rate", &T::false_box_rate, "share of frames with a false box",
           {.min = 0, .max = 1})
      .add("speed", &T::speed, "for a live pipeline: a multiple of real time; 0 does not pace it",
           {.min = 0, .max = 1e6})
      .add("truth", &T::truth, "a folder for groundtruth.tum, objects.csv and waypoints.csv");
  return table;
}

}  // namespace cairn::sim
