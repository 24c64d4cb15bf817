#include "core/mapping/merging/map_merging.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numbers>

#include "core/estimation/half_turns.h"
#include "core/mapping/editing/exclusion.h"
#include "core/mapping/editing/pinning.h"
#include "core/mapping/existence/existence.h"
#include "core/mapping/merging/edit_merging.h"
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
    const Eigen::VectorXd estimate = offset(object.estimate);
    const Ellipsoid mean = mean_for(object.prior, object.estimate);
    pulls_.col(0) += information * estimate;
    pulls_.col(1) +=
        information * (estimate + (mean.parameters - object.estimate.parameters).head(size_));
  }

  /// False if more was subtracted than added, which linearising at different points can cause.
  bool store(const ShapePrior* shape, MapObject& object) const {
    if (information_.llt().info() != Eigen::Success) return false;
    const Eigen::MatrixXd covariance = inverse(information_);
    object.estimate = object.prior.mean = origin_;
    object.estimate.parameters.head(size_) +=
        shape != nullptr ? offset_with(*shape) : Eigen::VectorXd(covariance * pulls_.col(0));
    object.prior.mean.parameters.head(size_) += covariance * pulls_.col(1);
    object.prior.covariance_root = covariance.llt().matrixL();
    return true;
  }

 private:
  [[nodiscard]] Eigen::MatrixXd inverse(const Eigen::MatrixXd& matrix) const {
    return matrix.llt().solve(Eigen::MatrixXd::Identity(size_, size_));
  }

  [[nodiscard]] Eigen::VectorXd offset_with(const ShapePrior& shape) const {
    const Eigen::MatrixXd of_shape = shape.information(size_);
    return (information_ + of_shape)
        .llt()
        .solve(pulls_.col(1) + of_shape * offset(shape.typical()));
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

using Classes = std::map<std::string, ShapePrior>;

/// Each has then settled in another minimum, and their Gaussians say nothing of each other.
bool stand_crosswise(const MapObject& first, const MapObject& second) {
  constexpr double kSigmas = 3;
  const double turn =
      std::remainder(first.estimate.yaw() - second.estimate.yaw(), std::numbers::pi);
  const double sigma = std::hypot(first.prior.covariance_root.row(Ellipsoid::kYaw).norm(),
                                  second.prior.covariance_root.row(Ellipsoid::kYaw).norm());
  return std::abs(turn) > std::max(std::numbers::pi / 4, kSigmas * sigma);
}

MapObject fused_shape(const MapObject& first, const MapObject& second, const MapObject* parent,
                      const Classes& classes) {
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
  object.deployments_seen =
      first.deployments_seen + second.deployments_seen - shared.deployments_seen;
  object.observations = first.observations + second.observations - shared.observations;
  ClassCounts counts = first.class_counts();
  counts.add(second.class_counts());
  counts.add(shared.class_counts(), -1);
  object.set_class_counts(std::move(counts));
  const auto shape = classes.find(object.label);
  if (!stand_crosswise(first, second))
    fusion.store(shape == classes.end() ? nullptr : &shape->second, object);
  object.last_deployment = std::max(first.last_deployment, second.last_deployment);
  return object;
}

double odds_of(const MapObject& object) {
  const double probability = std::max(existence_after(object.existence, 1), 1e-6);
  return probability / (1 - probability);
}

MapObject fused(const MapObject& first, const MapObject& second, const MapObject* parent,
                const Classes& classes) {
  MapObject object = fused_shape(first, second, parent, classes);
  object.existence = existence_after(first.existence,
                                     odds_of(second) / (parent != nullptr ? odds_of(*parent) : 1));
  return object;
}

/// One merge of two maps' objects.
class ObjectMerger {
 public:
  ObjectMerger(const LongTermMap& first, const LongTermMap& second, const LongTermMap& parent,
               EditMerger& edits)
      : first_(first), second_(second), parent_(parent), edits_(edits) {}

  void merge_inherited(LongTermMap& merged) const {
    for (const auto& [id, shared] : parent_.objects) {
      merged.objects.erase(id);
      const auto ours = first_.objects.find(id);
      const auto theirs = second_.objects.find(id);
      const bool is_in_first = ours != first_.objects.end();
      if (is_in_first && theirs != second_.objects.end()) {
        MapObject object = fused(ours->second, theirs->second, &shared, merged.classes);
        object.edits = edits_.of_object(id, ours->second.edits, theirs->second.edits, shared.edits);
        const bool both_missed_it =
            object.existence < std::min(ours->second.existence, theirs->second.existence);
        if (!both_missed_it || object.existence >= ExistenceOptions().retire_below ||
            object.edits.pin)
          merged.objects[id] = std::move(object);
      } else if (is_in_first || theirs != second_.objects.end()) {
        // The other robot has retired it, which a pin overrules, or a person has removed it.
        const MapObject& kept = is_in_first ? ours->second : theirs->second;
        if (is_among(shared, (is_in_first ? second_ : first_).removed)) {
          edits_.of_dropped(id, kept.edits, shared.edits);
        } else if (kept.edits.pin) {
          merged.objects[id] = kept;
        }
      }
    }
  }

  void merge_new(LongTermMap& merged, double map_sigma_m) const {
    std::set<ObjectId> unpaired;
    for (const auto& entry : first_.objects) {
      if (!parent_.objects.contains(entry.first)) unpaired.insert(entry.first);
    }
    const auto removed_by_first = newly_removed(first_, parent_);
    for (const auto& [id, object] : second_.objects) {
      if (parent_.objects.contains(id)) continue;
      if (const auto other = counterpart(object, first_.objects, unpaired, map_sigma_m)) {
        const MapObject& ours = first_.objects.at(*other);
        merged.objects[*other] = fused(ours, object, nullptr, merged.classes);
        merged.objects[*other].edits = edits_.of_object(*other, ours.edits, object.edits, {});
        unpaired.erase(*other);
      } else if (!is_among(object, removed_by_first)) {
        const bool was_restored = parent_.removed.contains(id) && !first_.objects.contains(id);
        merged.objects[was_restored ? id : merged.next_id++] = object;
      }
    }
    const auto removed_by_second = newly_removed(second_, parent_);
    for (const ObjectId id : unpaired) {
      if (!is_among(first_.objects.at(id), removed_by_second)) continue;
      edits_.of_dropped(id, first_.objects.at(id).edits, {});
      merged.objects.erase(id);
    }
  }

 private:
  const LongTermMap& first_;
  const LongTermMap& second_;
  const LongTermMap& parent_;
  EditMerger& edits_;
};

}  // namespace

std::optional<ObjectId> counterpart(const MapObject& object,
                                    const std::map<ObjectId, MapObject>& objects,
                                    const std::set<ObjectId>& unpaired, double map_sigma_m) {
  const Landmark own = make_landmark(0, object);
  // Two solid things do not stand inside each other.
  const Eigen::Matrix3d half_axes = object.estimate.semi_axes();
  const Eigen::Matrix3d slack = half_axes * half_axes.transpose() / kAssociationGate +
                                map_sigma_m * map_sigma_m * Eigen::Matrix3d::Identity();
  std::optional<ObjectId> nearest;
  double nearest_distance = kAssociationGate;
  for (const ObjectId id : unpaired) {
    const MapObject& candidate = objects.at(id);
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

LongTermMap merge_maps(LongTermMap first, LongTermMap second, LongTermMap parent,
                       double map_sigma_m, std::vector<std::string>* notes) {
  for (LongTermMap* map : {&first, &second, &parent}) release_pins(*map);
  LongTermMap merged = first;
  merged.deployments = first.deployments + second.deployments - parent.deployments;
  merged.classes.insert(second.classes.begin(), second.classes.end());
  merged.retired.clear();
  for (const auto* objects : {&parent.objects, &parent.removed}) {
    if (!objects->empty()) merged.next_id = std::max(merged.next_id, objects->rbegin()->first + 1);
  }

  EditMerger edits;
  const ObjectMerger objects(first, second, parent, edits);
  objects.merge_inherited(merged);
  objects.merge_new(merged, map_sigma_m);
  for (auto& entry : merged.objects) entry.second.link.reset();
  edits.of_map(first, second, parent, merged);
  apply_pins(merged);
  clear_regions(merged);
  if (notes != nullptr) *notes = edits.notes();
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
