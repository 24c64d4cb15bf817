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

void move_object(const Eigen::Vector3d& shift, MapObject& object) {
  object.estimate.parameters.head<3>() += shift;
  object.prior.mean.parameters.head<3>() += shift;
}

/// Interpolates the pins' shifts, with weights by inverse distance, which never overshoot.
class Bend {
 public:
  explicit Bend(const LongTermMap& map) {
    for (const auto& entry : map.objects) {
      const std::optional<Pin>& pin = entry.second.edits.pin;
      if (pin && !pin->shift.isZero(0)) pins_.push_back(*pin);
    }
  }

  [[nodiscard]] Eigen::Vector3d shift_at(const Eigen::Vector3d& unbent) const {
    constexpr double kTouchingM2 = 1;
    double weights = 1 / (unbent.squaredNorm() + kTouchingM2);
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const Pin& pin : pins_) {
      const double weight =
          1 / ((unbent - pin.position + pin.own_shift).squaredNorm() + kTouchingM2);
      sum += weight * pin.shift;
      weights += weight;
    }
    return sum / weights;
  }

  void undo(MapObject& object) const {
    constexpr int kMaxSteps = 200;
    constexpr double kSettledM = 1e-7;
    Eigen::Vector3d shift = Eigen::Vector3d::Zero();
    for (int step = 0; step < kMaxSteps; ++step) {
      const Eigen::Vector3d miss = shift_at(object.estimate.centre() - shift) - shift;
      shift += miss / 2;  // Whole steps would swing between two pins that stand close.
      if (miss.norm() < kSettledM) break;
    }
    move_object(-shift, object);
  }

 private:
  std::vector<Pin> pins_;
};

template <class Visit>
void for_each_object(LongTermMap& map, const Visit& visit) {
  for (auto* objects : {&map.objects, &map.removed}) {
    for (auto& entry : *objects) visit(entry.second);
  }
}

}  // namespace

bool is_within_uncertainty(const MapObject& object, const Eigen::Vector3d& position,
                           double sigma_m) {
  return CentreDifference(position - object.estimate.centre(), offset_covariance(object, sigma_m))
             .squared_distance() < kAssociationGate;
}

void release_pins(LongTermMap& map) {
  const Bend bend(map);
  for_each_object(map, [&](MapObject& object) {
    std::optional<Pin>& pin = object.edits.pin;
    if (!pin) return bend.undo(object);
    move_object(-pin->own_shift, object);
    if (!pin->covariance_before.isZero(0)) {
      measure_centre(*pin, -1, object);
      object.centre_covariance = pin->covariance_before;
    }
    pin = Pin{pin->position, pin->sigma_m};
  });
}

void apply_pins(LongTermMap& map) {
  std::vector<ObjectId> ids;
  for (const auto& [id, object] : map.objects) {
    if (object.edits.pin) ids.push_back(id);
  }
  for (const ObjectId id : ids) {
    MapObject object = map.take(id);  // Its links no longer hold.
    Pin pin = object.edits.pin.value_or(Pin());
    pin.own_shift = pin.position - object.estimate.centre();
    pin.covariance_before = object.centre_covariance;
    if (is_within_uncertainty(object, pin.position, pin.sigma_m)) {
      pin.shift = object.error_of_surroundings().covariance *
                  offset_covariance(object, pin.sigma_m).llt().solve(pin.own_shift);
    }
    object.stored_local_covariance = object.local_covariance();
    measure_centre(pin, 1, object);
    object.edits.pin = pin;
    map.objects[id] = std::move(object);
  }
  const Bend bend(map);
  for_each_object(map, [&](MapObject& object) {
    if (!object.edits.pin) move_object(bend.shift_at(object.estimate.centre()), object);
  });
  hold_pins(map);
}

void unbend_like(const LongTermMap& pinned, LongTermMap& map) {
  const Bend bend(pinned);
  for_each_object(map, [&](MapObject& object) { bend.undo(object); });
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
