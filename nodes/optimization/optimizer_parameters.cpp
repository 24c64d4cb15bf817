#include "nodes/optimization/optimizer_parameters.h"

namespace cairn {

ParameterTable<OptimizerOptions> optimizer_parameters() {
  using O = OptimizerOptions;
  const ParameterRules keyframes{.min = 1, .max = 1e6, .unit = "keyframes"};
  const ParameterRules count{.min = 1, .max = 1e6};
  const ParameterRules pixels{.min = 0.01, .max = 1000, .unit = "px"};
  const ParameterRules share{.min = 0, .max = 1};
  const ParameterRules sigmas{.min = 0, .max = 1000, .unit = "sigmas"};
  const ParameterRules chance{.min = 1e-30, .max = 0.1};
  ParameterTable<O> table;
  table.add("visual_features", &O::visual_features, "Use reprojection factors")
      .add("shape_priors", &O::shape_priors, "Use the classes' shape priors")
      .add("local_interval", &O::local_interval, "Between local adjustments", keyframes)
      .add("local_window", &O::local_window, "Poses that a local adjustment moves", keyframes)
      .add("local_constant_poses", &O::local_constant_poses, "Held before the window", keyframes)
      .add("local_features", &O::local_features, "Features per keyframe, locally", count)
      .add("min_feature_keyframes", &O::min_feature_keyframes,
           "A feature seen from fewer keyframes of the window is left out", keyframes)
      .add("min_object_boxes", &O::min_object_boxes,
           "An object with fewer boxes in the window is left out", count)
      .add("max_track_keyframes", &O::max_track_keyframes, "Longer tracks are cut", keyframes)
      .add("global_interval", &O::global_interval, "Between global adjustments", keyframes)
      .add("global_span", &O::global_span,
           "Poses that a global adjustment moves, unless the whole is due", keyframes)
      .add("first_pass_objects_pull", &O::first_pass_objects_pull,
           "Let objects that are neither mapped nor revisited move the poses")
      .add("final_features", &O::final_features, "Features per keyframe at the end", count)
      .add("final_span", &O::final_span, "Poses refined together at the end", keyframes)
      .add("final_joint_adjustment", &O::final_joint_adjustment,
           "End with one adjustment of all poses, features and objects (slow)")
      .add("max_lens_error", &O::max_lens_error,
           "Largest error of focal length (as a share) or radial term that is corrected",
           {.min = 0, .max = 0.05})
      .add("checkpoint_interval_s", &O::checkpoint_interval_s,
           "Between graphs for an interim map, on the source's clock; 0 for none",
           {.min = 0, .max = 1e6, .unit = "s"})
      .add("epoch_keyframes", &O::epoch_keyframes,
           "Keyframes after which all are summarised, to bound memory; 0 for never",
           {.min = 0, .max = 1e7, .unit = "keyframes"})
      .add("holds_map", &O::holds_map,
           "Only localise: each epoch starts from the map as it was given, and nothing is refined")
      .add("max_graph_keyframes", &O::max_graph_keyframes,
           "Beyond this, the map's covariances come from odometry factors in place of features",
           {.min = 0, .max = 1e7, .unit = "keyframes"})
      .add("false_place_rate", &O::false_place_rate,
           "Chance of being wrong at which a start, or a place after a loss, is confirmed", chance)
      .add("false_loop_rate", &O::false_loop_rate, "The same for a loop", chance)
      .add("pixel_sigma_px", &O::pixel_sigma_px, "Of a feature's position", pixels)
      .add("disparity_sigma_px", &O::disparity_sigma_px, "Of a stereo match", pixels)
      .add("box_sigma_px", &O::box_sigma_px, "Overrides the front end's, if above 0",
           {.min = O::kAsStated, .max = 1000, .unit = "px"})
      .add("box_sigma_share", &O::box_sigma_share, "Overrides the front end's, unless negative",
           {.min = O::kAsStated, .max = 1})
      .add("border_inflation", &O::border_inflation, "Multiplies the sigma of a cut edge", count)
      .add("odometry_sigma_m", &O::odometry_sigma_m,
           "Of the position after 1 m; 0 picks it by the odometry's source",
           {.min = 0, .max = 10, .unit = "m"})
      .formerly("odometry_sigma_share")
      .add("odometry_sigma_rad", &O::odometry_sigma_rad, "Of the heading after 1 m",
           {.min = 1e-8, .max = 1, .unit = "rad"})
      .formerly("odometry_drift_rad_per_m")
      .add("loss_sigma_m", &O::loss_sigma_m,
           "The least sigma of the position across a loss of tracking",
           {.min = 0.01, .max = 1000, .unit = "m"})
      .add("odometry_scale_sigma", &O::odometry_scale_sigma,
           "Of the share by which all distances are off; 0 picks it by the odometry's source",
           share)
      .add("odometry_turn_scale_sigma", &O::odometry_turn_scale_sigma, "The same for all turns",
           share)
      .add("odometry_bias_sigma_rad_per_m", &O::odometry_bias_sigma_rad_per_m,
           "The same for a steady false turn", {.min = 0, .max = 1, .unit = "rad/m"})
      .add("reprojection_outlier_sigmas", &O::reprojection_sigmas, "Smaller errors stay", sigmas)
      .add("reprojection_outlier_share", &O::reprojection_share, "The most removed", share)
      .add("box_outlier_sigmas", &O::box_edge_sigmas, "Smaller errors of an edge stay", sigmas)
      .add("box_outlier_share", &O::box_edge_share, "The most edges removed", share)
      .retire("merge_drift_m", "drift now comes from the motions' covariances");
  return table;
}

}  // namespace cairn
