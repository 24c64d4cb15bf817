#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <functional>
#include "core/estimation/noise_model.h"
#include "core/estimation/odometry_model.h"
#include "core/geometry/box.h"

namespace cairn {

using ObjectId = std::uint32_t;

/// Which way is up, along the body's axes.
struct UpMeasurement {
  Eigen::Vector3d in_body = Eigen::Vector3d::UnitZ();
  double sigma_rad = 0;
};

struct Keyframe {
  Pose map_from_body = Pose::Identity();
  /// The visual odometry measurement: the motion as the latest local adjustment saw it.
  Pose previous_from_body = Pose::Identity();
  bool after_loss = false;  ///< That motion is a guess.
  /// A relocalisation has moved it, so what it saw may not have been recognised.
  bool was_misplaced = false;
  /// Of that motion, as its maker states it. A variance of 0 says nothing of that axis.
  PoseCovariance stated_covariance = PoseCovariance::Zero();
  std::int64_t t_ns = 0;
  /// Its sigma is widened for the error that it shares with its neighbours.
  std::optional<UpMeasurement> gravity{};
};

/// Where a keyframe stands against an earlier one that saw the same features.
struct Revisit {
  int keyframe = 0;
  int earlier = 0;
  Pose earlier_from_body = Pose::Identity();
  PoseCovariance covariance = PoseCovariance::Identity();
  bool is_assumed = false;  ///< It moves the poses, but no covariance shrinks by it.
};

struct PosePrior {
  Pose mean = Pose::Identity();
  PoseCovariance covariance = PoseCovariance::Identity();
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

/// A point on an object's surface, from stereo.
struct SurfacePoint {
  Eigen::Vector3d in_keyframe = Eigen::Vector3d::Zero();
  double depth_sigma_m = 0;
};

struct BoxObservation {
  static constexpr int kMaxPoints = 11;

  int keyframe = 0;
  int camera = 0;
  Box box;
  EdgeFlags cut{};      ///< The object may reach beyond these edges.
  EdgeFlags outlier{};  ///< Occlusion spoils some edges of a box and leaves the others good.
  /// The run of boxes that it came in. Without one, the front end has decided on its object.
  std::optional<ObjectId> track{};
  /// Of the box's own image, which need not be the keyframe's.
  Pose keyframe_from_body = Pose::Identity();
  std::optional<std::int64_t> t_ns{};
  std::vector<SurfacePoint> points{};  ///< No other box of the run has used their tracks.
  std::string label{};  ///< What the detector called it; empty for the object's own class.
};

struct ShapePrior {
  Eigen::Vector3d extents_m = Eigen::Vector3d::Ones();
  Eigen::Vector3d sigmas_m = Eigen::Vector3d::Ones();
  Boxiness boxiness{};
  bool is_size_unknown = false;
  /// How nearly such things stand parallel or square to the way past them; 0 if they do not.
  double heading_sigma_rad = 0;

  /// For anything from a bottle to a bus.
  static ShapePrior of_unknown_size() {
    return {Eigen::Vector3d::Ones(), Eigen::Vector3d::Constant(1.2), {}, true};
  }

  /// A detector takes a car for a van, but not a bench for a lamppost.
  [[nodiscard]] bool resembles(const ShapePrior& other) const {
    const Eigen::Array3d ratios = extents_m.array() / other.extents_m.array();
    return !is_size_unknown && !other.is_size_unknown && (ratios < 2 && ratios > 0.5).all();
  }

  [[nodiscard]] Eigen::Vector3d log_extent_sigmas() const {
    return sigmas_m.cwiseQuotient(extents_m);
  }

  /// W in the cost | W * (ln extents - ln mean) |^2.
  [[nodiscard]] Eigen::Matrix3d log_extent_weights() const;
  /// The same as an information matrix over an ellipsoid's first `size` parameters.
  [[nodiscard]] Eigen::MatrixXd information(Eigen::Index size) const;
  /// At the origin, with the mean extents.
  [[nodiscard]] Ellipsoid typical() const;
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

/// How well the surroundings of an object are known in the map's frame.
struct FrameError {
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  double sigma_rad = 0;
};

struct Object {
  std::string label;
  Ellipsoid ellipsoid;
  std::optional<ShapePrior> shape{};
  std::optional<LongTermPrior> long_term{};
  std::vector<BoxObservation> boxes{};      ///< By keyframe.
  std::vector<CentreLink> ancestors{};      ///< In the long-term map's tree, nearest first.
  bool closes_loop = false;                 ///< It was found again as a part of a place.
  std::optional<FrameError> frame_error{};  ///< Of a new object, once it is to be summarised.

  [[nodiscard]] Boxiness boxiness() const { return shape ? shape->boxiness : Boxiness(); }

  void add_box(const BoxObservation& box) {
    boxes.insert(std::ranges::upper_bound(boxes, box.keyframe, {}, &BoxObservation::keyframe), box);
  }
};

/// One deployment's variables and measurements.
struct FactorGraph {
  Rig rig;
  NoiseModel noise{};
  bool full_rotation = false;
  std::vector<Keyframe> keyframes{};
  std::vector<Feature> features{};
  std::map<ObjectId, Object> objects{};
  /// Then the long-term map fixes the frame, with the help of `start_prior` if there is one.
  bool start_is_free = false;
  std::optional<PosePrior> start_prior{};
  OdometryBias bias{};
  OdometryBiasPrior bias_prior{};
  double odometry_noise_factor = 1;  ///< Multiplies the sigmas of the measured motions.
  std::vector<Revisit> revisits{};
  /// The keyframes of ended epochs that may be revisited. Their numbers are negative.
  std::map<int, Pose> earlier_poses{};
  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();  ///< Against gravity, along the map's axes.

  [[nodiscard]] int first_free_pose() const { return start_is_free ? 0 : 1; }

  [[nodiscard]] int keyframe_count() const { return static_cast<int>(keyframes.size()); }

  /// Of a keyframe of this epoch or an earlier one.
  [[nodiscard]] const Pose& pose_of(int keyframe) const {
    return keyframe < 0 ? earlier_poses.at(keyframe) : keyframes[keyframe].map_from_body;
  }

  /// Of the motion that leads to `keyframe`, before and after `odometry_noise_factor`.
  [[nodiscard]] PoseCovariance nominal_motion_covariance(int keyframe) const;
  [[nodiscard]] PoseCovariance motion_covariance(int keyframe) const;

  /// The measured motion, corrected for the bias.
  [[nodiscard]] Pose motion(int keyframe) const;

  [[nodiscard]] int ellipsoid_size() const {
    return full_rotation ? Ellipsoid::kSize : Ellipsoid::kUprightSize;
  }

  [[nodiscard]] Pose map_from_camera(int keyframe, int camera) const {
    return keyframes[keyframe].map_from_body * rig[camera].body_from_camera;
  }

  [[nodiscard]] Pose map_from_body(const BoxObservation& box) const {
    return keyframes[box.keyframe].map_from_body * box.keyframe_from_body;
  }

  /// The frame in which `feature.point` is given.
  [[nodiscard]] Pose map_from_anchor(const Feature& feature) const {
    const FeatureObservation& first = feature.observations.front();
    return map_from_camera(first.keyframe, first.camera);
  }
};

/// Takes the chosen boxes out of the graph. An object that would be left with none is taken out
/// whole, and returned.
std::map<ObjectId, Object> take_out_boxes(
    FactorGraph& graph, const std::function<bool(ObjectId, const BoxObservation&)>& is_chosen);

}  // namespace cairn
