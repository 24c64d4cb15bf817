#pragma once

#include "core/estimation/graph_problem.h"
#include "core/mapping/association/decision_rules.h"
#include "nodes/optimization/odometry_priors.h"

namespace cairn {

struct OptimizerOptions : NoiseModel, OutlierRules, OdometryBiasOptions, AssociationOptions {
  static constexpr double kAsStated = -1;

  OptimizerOptions() {
    odometry_sigma_m = 0;  // The odometry's source then picks it.
    box_sigma_px = box_sigma_share = kAsStated;
  }

  bool visual_features = true;
  bool shape_priors = true;

  int local_interval = 5;
  int local_window = 7;
  int local_constant_poses = 2;
  int local_features = 60;
  int min_feature_keyframes = 3;
  int min_object_boxes = 5;
  int max_track_keyframes = 20;

  int global_interval = 20;
  int global_span = 120;

  bool first_pass_objects_pull = false;

  int final_features = 150;
  int final_span = 25;
  bool final_joint_adjustment = false;
  double max_lens_error = 0.01;

  int max_graph_keyframes = 2000;

  double checkpoint_interval_s = 0;
  int epoch_keyframes = 0;
  bool holds_map = false;
};

}  // namespace cairn
