#include "core/mapping/editing/pinning.h"

#include <Eigen/Cholesky>
#include "core/mapping/places/landmark.h"

namespace cairn {
namespace {

Eigen::Matrix3d offset_covariance(const MapObject& object, double sigma_m) {
  return object.centre_covariance + sigma_m * sigma_m * Eigen::Matrix3d::Identity();
}

/// The survey is one more measurement of the centre. Boxes miss it by the misfit of the shape. A
/// `sign` of -1 takes that measurement back.
void measure_centre(const Pin& pin, double sign, MapObject& object) {
  Eigen::MatrixXd covariance =
      object.prior.covariance_root * object.prior.covariance_root.transpose();
  const Eigen::Matrix3d noise = pin.sigma_m * pin.sigma_m * Eigen::Matrix3d::Identity() +
                                shape_misfit(object.estimate, kUsualShapeMisfitShare);
  const Eigen::MatrixXd gain =
      covariance.leftCols<3>() * (covariance.topLeftCorner<3, 3>() + sign * noise).inverse();
  covariance -= (gain * covariance.topRows<3>()).eval();
  if (const auto root = covariance.llt(); covariance.allFinite() && root.info() == Eigen::Success)
    object.prior.covariance_root = root.matrixL();
}

}  // namespace

void move_object(const Eigen::Vector3d& shift, MapObject& object) {
  object.estimate.parameters.head<3>() += shift;
  object.prior.mean.parameters.head<3>() += shift;
}

bool is_within_uncertainty(const MapObject& object, const Eigen::Vector3d& position,
                           double sigma_m) {
  return CentreDifference(position - object.estimate.centre(), offset_covariance(object, sigma_m))
             .squared_distance() < kAssociationGate;
}

Pin pin_for(const MapObject& object, const Eigen::Vector3d& position, double sigma_m) {
  Pin pin{position, sigma_m};
  if (is_within_uncertainty(object, position, sigma_m)) {
    pin.shift = object.error_of_surroundings().covariance *
                offset_covariance(object, sigma_m).llt().solve(position - object.estimate.centre());
  }
  return pin;
}

// Weights by inverse distance never overshoot, however near two pins stand.
void bend_towards(const Pin& pin, LongTermMap& map) {
  constexpr double kTouchingM2 = 1;
  std::vector<Eigen::Vector3d> fixed{Eigen::Vector3d::Zero()};
  for (const auto& [id, object] : map.objects) {
    if (object.edits.pin) fixed.push_back(object.edits.pin->position);
  }
  for (auto* objects : {&map.objects, &map.removed}) {
    for (auto& [id, object] : *objects) {
      if (object.edits.pin) continue;
      const Eigen::Vector3d centre = object.estimate.centre();
      const auto weight_of = [&](const Eigen::Vector3d& place) {
        return 1 / ((centre - place).squaredNorm() + kTouchingM2);
      };
      const double own = weight_of(pin.position - pin.shift);
      double all = own;
      for (const Eigen::Vector3d& place : fixed) all += weight_of(place);
      move_object(own / all * pin.shift, object);
    }
  }
}

void pin_object(ObjectId id, Pin pin, LongTermMap& map) {
  unpin_object(id, map);
  MapObject object = map.take(id);  // Its links no longer hold.
  bend_towards(pin, map);
  object.stored_local_covariance = object.local_covariance();
  measure_centre(pin, 1, object);
  pin.own_shift = pin.position - object.estimate.centre();
  pin.covariance_before = object.centre_covariance;
  object.edits.pin = pin;
  map.objects[id] = std::move(object);
  hold_pins(map);
}

void unpin_object(ObjectId id, LongTermMap& map) {
  const std::optional<Pin> pin = map.objects.at(id).edits.pin;
  if (!pin) return;
  MapObject object = map.take(id);
  bend_towards({.position = pin->position - pin->shift, .shift = -pin->shift}, map);
  object.edits.pin.reset();
  move_object(-pin->own_shift, object);
  measure_centre(*pin, -1, object);
  object.centre_covariance =
      pin->covariance_before.isZero() ? object.local_covariance() : pin->covariance_before;
  map.objects[id] = std::move(object);
}

void hold_pins(LongTermMap& map) {
  for (auto& [id, object] : map.objects) {
    const std::optional<Pin>& pin = object.edits.pin;
    if (!pin) continue;
    move_object(pin->position - object.estimate.centre(), object);
    object.centre_covariance = pin->sigma_m * pin->sigma_m * Eigen::Matrix3d::Identity();
  }
}

}  // namespace cairn
