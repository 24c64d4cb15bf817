#pragma once

#include "core/mapping/association/relocalization.h"
#include "core/mapping/levelling/levelling.h"
#include "core/mapping/revisits/feature_places.h"
#include "nodes/optimization/feature_tracks.h"
#include "nodes/optimization/odometry_priors.h"

namespace cairn {

/// See `NoiseModel`.
struct BoxNoise {
  double box_sigma_px = NoiseModel().box_sigma_px;
  double box_sigma_share = NoiseModel().box_sigma_share;
  double independent_boxes = NoiseModel().independent_boxes;
};

struct ObjectInput {
  /// Their ellipsoids are in the latest keyframe's frame.
  std::map<ObjectId, Object> new_objects{};
  std::vector<std::pair<ObjectId, BoxObservation>> boxes{};
  std::optional<Relocalization> relocalization{};  ///< From a front end that associates by itself.
  bool forbids_jumps = false;
  std::optional<BoxNoise> box_noise{};
  std::optional<std::int64_t> box_delay_ns{};
};

struct KeyframeInput {
  Pose odom_from_body = Pose::Identity();
  bool after_loss = false;
  std::vector<TrackObservation> features{};
  ObjectInput objects{};
  double scale_reference_m = 0;  ///< See `OdometryScale`.
  PoseCovariance motion_covariance = PoseCovariance::Zero();
  OdometrySource source = OdometrySource::kOutside;
  std::int64_t t_ns = 0;
  ViewNews views{};
  UpNews up{};
};

}  // namespace cairn
