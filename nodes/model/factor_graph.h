#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "nodes/model/box.h"
#include "nodes/model/noise_model.h"

namespace cairn {

using ObjectId = std::uint32_t;

struct Keyframe {
  Pose map_from_body = Pose::Identity();
  /// The visual odometry measurement: the motion as the latest local adjustment saw it.
  Pose previous_from_body = Pose::Identity();
  bool after_loss = false;  ///< That motion is a guess.
  /// A relocalisation has moved it, so what it saw may not have been recognised.
  bool was_misplaced = false;
};

struct FeatureObservation {
  int keyframe = 0;
  std::uint8_t camera = 0;
  bool outlier = false;
  float scale = 1;
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
};

struct Feature {
  /// x/z, y/z and 1/z in the camera of the first observation. In this form a point follows its
  /// keyframe, and stays well conditioned at any distance.
  Eigen::Vector3d point = Eigen::Vector3d::Zero();
  std::vector<FeatureObservation> observations;  ///< By keyframe, then by camera.
};

struct BoxObservation {
  int keyframe = 0;
  int camera = 0;
  Box box;
  EdgeFlags cut{};      ///< The object may reach beyond these edges.
  EdgeFlags outlier{};  ///< Occlusion spoils some edges of a box and leaves the others good.
};

struct ShapePrior {
  Eigen::Vector3d extents_m = Eigen::Vector3d::Ones();
  Eigen::Vector3d sigmas_m = Eigen::Vector3d::Ones();

  [[nodiscard]] Eigen::Vector3d log_extent_sigmas() const {
    return sigmas_m.cwiseQuotient(extents_m);
  }
};

/// What earlier deployments know of an object, over its first 7 or all 9 parameters.
struct LongTermPrior {
  Ellipsoid mean;
  Eigen::MatrixXd covariance_root;  ///< Lower triangular.
};

/// How an object's centre depends on another's in the long-term map. With each centre whitened by
/// its own prior, child = correlation * parent + noise, and the child's marginal is unchanged.
struct CentreLink {
  ObjectId parent = 0;
  Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();

  [[nodiscard]] Eigen::Matrix3d noise_covariance() const {
    return Eigen::Matrix3d::Identity() - correlation * correlation.transpose();
  }
};

struct Object {
  std::string label;
  Ellipsoid ellipsoid;
  std::optional<ShapePrior> shape{};
  std::optional<LongTermPrior> long_term{};
  std::vector<BoxObservation> boxes{};  ///< By keyframe.
  std::vector<CentreLink> ancestors{};  ///< In the long-term map's tree, nearest first.

  void add_box(const BoxObservation& box) {
    boxes.insert(std::ranges::upper_bound(boxes, box.keyframe, {}, &BoxObservation::keyframe), box);
  }
};

/// One deployment's variables and measurements.
struct FactorGraph {
  Rig rig;
  NoiseModel noise;
  bool full_rotation = false;
  std::vector<Keyframe> keyframes;
  std::vector<Feature> features;
  std::map<ObjectId, Object> objects;
  /// Otherwise the first pose varies too, and the long-term map fixes the frame.
  bool start_is_known = true;
  /// Whether poses are in the long-term map's frame. After an unknown start, not at first.
  bool localized = true;

  [[nodiscard]] int first_free_pose() const { return start_is_known ? 1 : 0; }

  [[nodiscard]] int keyframe_count() const { return static_cast<int>(keyframes.size()); }

  [[nodiscard]] FactorGraph without_features() const {
    return {rig, noise, full_rotation, keyframes, {}, objects, start_is_known, localized};
  }

  [[nodiscard]] int ellipsoid_size() const {
    return full_rotation ? Ellipsoid::kSize : Ellipsoid::kUprightSize;
  }

  [[nodiscard]] Pose map_from_camera(int keyframe, int camera) const {
    return keyframes[keyframe].map_from_body * rig[camera].body_from_camera;
  }

  /// The frame in which `feature.point` is given.
  [[nodiscard]] Pose map_from_anchor(const Feature& feature) const {
    const FeatureObservation& first = feature.observations.front();
    return map_from_camera(first.keyframe, first.camera);
  }
};

}  // namespace cairn
