#include "core/mapping/merging/map_merging.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numbers>

#include "core/mapping/existence/existence.h"
#include "core/mapping/places/landmark.h"

namespace cairn {
namespace {

/// A sum of Gaussians in information form, around the estimate of a first one.
class Fusion {
 public:
  explicit Fusion(const MapObject& origin)
      : origin_(origin.estimate),
        size_(origin.prior.covariance_root.rows()),
        information_(Eigen::MatrixXd::Zero(size_, size_)),
        pulls_(Eigen::MatrixXd::Zero(size_, 2)) {}

  void add(const MapObject& object, double sign) {
    const Eigen::MatrixXd& root = object.prior.covariance_root;
    const Eigen::MatrixXd information = sign * inverse(root * root.transpose());
    information_ += information;
    pulls_.col(0) += information * offset(object.estimate);
    pulls_.col(1) += information * offset(object.prior.mean);
  }

  /// False if more was subtracted than added, which linearising at different points can cause.
  bool store(MapObject& object) const {
    if (information_.llt().info() != Eigen::Success) return false;
    const Eigen::MatrixXd covariance = inverse(information_);
    object.estimate = object.prior.mean = origin_;
    object.estimate.parameters.head(size_) += covariance * pulls_.col(0);
    object.prior.mean.parameters.head(size_) += covariance * pulls_.col(1);
    object.prior.covariance_root = covariance.llt().matrixL();
    return true;
  }

 private:
  [[nodiscard]] Eigen::MatrixXd inverse(const Eigen::MatrixXd& matrix) const {
    return matrix.llt().solve(Eigen::MatrixXd::Identity(size_, size_));
  }

  [[nodiscard]] Eigen::VectorXd offset(const Ellipsoid& ellipsoid) const {
    Eigen::VectorXd offset = (ellipsoid.parameters - origin_.parameters).head(size_);
    offset[Ellipsoid::kYaw] = std::remainder(offset[Ellipsoid::kYaw], std::numbers::pi);
    return offset;
  }

  Ellipsoid origin_;
  Eigen::Index size_;
  Eigen::MatrixXd information_;
  Eigen::MatrixXd pulls_;
};

MapObject fused_shape(const MapObject& first, const MapObject& second, const MapObject* parent) {
  const MapObject none;
  const MapObject& shared = parent != nullptr ? *parent : none;
  if (second.observations == shared.observations) return first;
  if (first.observations == shared.observations) return second;
  Fusion fusion(first);
  fusion.add(first, 1);
  fusion.add(second, 1);
  if (parent != nullptr) fusion.add(*parent, -1);
  // The published covariance is mostly shared error, so the smaller of the two stands.
  MapObject object =
      first.centre_covariance.trace() <= second.centre_covariance.trace() ? first : second;
  fusion.store(object);
  object.deployments_seen =
      first.deployments_seen + second.deployments_seen - shared.deployments_seen;
  object.observations = first.observations + second.observations - shared.observations;
  ClassCounts classes = first.class_counts();
  classes.add(second.class_counts());
  classes.add(shared.class_counts(), -1);
  object.set_class_counts(std::move(classes));
  object.last_deployment = std::max(first.last_deployment, second.last_deployment);
  return object;
}

double odds_of(const MapObject& object) {
  const double probability = std::max(existence_after(object.existence, 1), 1e-6);
  return probability / (1 - probability);
}

MapObject fused(const MapObject& first, const MapObject& second, const MapObject* parent) {
  MapObject object = fused_shape(first, second, parent);
  object.existence = existence_after(first.existence,
                                     odds_of(second) / (parent != nullptr ? odds_of(*parent) : 1));
  return object;
}

}  // namespace

std::optional<ObjectId> counterpart(const MapObject& object, const LongTermMap& map,
                                    const std::set<ObjectId>& unpaired, double map_sigma_m) {
  const Landmark own = make_landmark(0, object);
  // Two solid things do not stand inside each other.
  const Eigen::Matrix3d half_axes = object.estimate.semi_axes();
  const Eigen::Matrix3d slack = half_axes * half_axes.transpose() / kAssociationGate +
                                map_sigma_m * map_sigma_m * Eigen::Matrix3d::Identity();
  std::optional<ObjectId> nearest;
  double nearest_distance = kAssociationGate;
  for (const ObjectId id : unpaired) {
    const MapObject& candidate = map.objects.at(id);
    const Landmark other = make_landmark(id, candidate);
    if (!may_be_alike(own, other)) continue;
    const double distance =
        CentreDifference(own.centre - other.centre, own.covariance + other.covariance + slack)
            .squared_distance();
    if (distance < nearest_distance) {
      nearest = id;
      nearest_distance = distance;
    }
  }
  return nearest;
}

LongTermMap merge_maps(const LongTermMap& first, const LongTermMap& second,
                       const LongTermMap& parent, double map_sigma_m) {
  LongTermMap merged{first.deployments + second.deployments - parent.deployments, first.next_id,
                     first.objects};
  merged.up_at_start = first.up_at_start;
  std::set<ObjectId> unpaired;
  for (const auto& [id, object] : first.objects) {
    if (!parent.objects.contains(id)) {
      unpaired.insert(id);
    } else if (!second.objects.contains(id)) {
      merged.objects.erase(id);  // The second robot retired it.
    }
  }
  for (const auto& [id, object] : second.objects) {
    if (const auto shared = parent.objects.find(id); shared != parent.objects.end()) {
      if (!first.objects.contains(id)) continue;
      const MapObject& in_first = first.objects.at(id);
      merged.objects[id] = fused(in_first, object, &shared->second);
      const double existence = merged.objects[id].existence;
      const bool both_missed_it = existence < std::min(in_first.existence, object.existence);
      if (both_missed_it && existence < ExistenceOptions().retire_below) merged.objects.erase(id);
    } else if (const auto other = counterpart(object, first, unpaired, map_sigma_m)) {
      merged.objects[*other] = fused(first.objects.at(*other), object, nullptr);
      unpaired.erase(*other);
    } else {
      merged.objects[merged.next_id++] = object;
    }
  }
  for (auto& entry : merged.objects) entry.second.link.reset();
  merged.classes = first.classes;
  merged.classes.insert(second.classes.begin(), second.classes.end());
  return merged;
}

double inherited_share(const LongTermMap& map, const LongTermMap& parent, double map_sigma_m) {
  const double same_place_m = 10 * map_sigma_m;
  if (parent.objects.empty()) return 1;
  const auto inherited = std::ranges::count_if(parent.objects, [&](const auto& entry) {
    const auto heir = map.objects.find(entry.first);
    return heir != map.objects.end() &&
           heir->second.class_counts().boxes.contains(entry.second.label) &&
           (heir->second.estimate.centre() - entry.second.estimate.centre()).norm() < same_place_m;
  });
  return static_cast<double>(inherited) / static_cast<double>(parent.objects.size());
}

}  // namespace cairn
