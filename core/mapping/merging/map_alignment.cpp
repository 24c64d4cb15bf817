#include "core/mapping/merging/map_alignment.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <limits>

#include "core/mapping/merging/common_place.h"

namespace cairn {
namespace {

/// Pairs of objects that are the same in both maps.
class SharedObjects {
 public:
  /// Neighbouring pairs agree about three times as well as the maps do as a whole.
  explicit SharedObjects(double map_sigma_m) : object_sigma_m_(0.35 * map_sigma_m) {}

  void add(const Ellipsoid& in_first, const Ellipsoid& in_second) {
    in_first_.push_back(in_first.centre());
    in_second_.push_back(in_second.centre());
  }

  [[nodiscard]] int size() const { return static_cast<int>(in_first_.size()); }

  /// Takes the strain at which the pairs predict each other best.
  void learn_strain() {
    std::map<double, double> strain_by_misfit;
    for (const double strain : kStrains) {
      strain_ = strain;
      double misfit_m = 0;
      for (int i = 0; i < size(); ++i) {
        misfit_m += (first_from_second_at(in_second_[i], i) * in_second_[i] - in_first_[i]).norm();
      }
      strain_by_misfit.emplace(misfit_m, strain);
    }
    strain_ = strain_by_misfit.begin()->second;
  }

  /// The turn about z and the shift that fit best, where the pairs near a place of the second map
  /// count most.
  [[nodiscard]] Pose first_from_second_at(const Eigen::Vector3d& place,
                                          std::optional<int> left_out = std::nullopt) const {
    constexpr double kBendPerM = 1e-4;
    const auto from = Eigen::Matrix3Xd::Map(in_second_.front().data(), 3, size());
    const auto to = Eigen::Matrix3Xd::Map(in_first_.front().data(), 3, size());
    const Eigen::ArrayXd distance_m = (from.colwise() - place).colwise().norm();
    const Eigen::ArrayXd bend_m = (strain_ + kBendPerM * distance_m) * distance_m;
    Eigen::VectorXd weights = (bend_m.square() + object_sigma_m_ * object_sigma_m_).inverse();
    if (left_out) weights[*left_out] = 0;
    const double information = weights.sum();
    weights /= information;
    const Eigen::Vector3d from_mean = from * weights;
    const Eigen::Vector3d to_mean = to * weights;
    const Eigen::Matrix3d cross =
        (to.colwise() - to_mean) * weights.asDiagonal() * (from.colwise() - from_mean).transpose();
    const double heading = std::atan2(cross(1, 0) - cross(0, 1), cross(0, 0) + cross(1, 1));

    // Objects stay upright, so a tilt between the maps shows only in the height at this place.
    constexpr double kTiltSigmaRad = 0.05;
    const Eigen::Matrix2Xd offsets = (from.colwise() - from_mean).topRows<2>();
    const Eigen::Matrix2Xd weighted = information * offsets * weights.asDiagonal();
    const Eigen::Vector2d slope = (weighted * offsets.transpose() +
                                   Eigen::Matrix2d::Identity() / (kTiltSigmaRad * kTiltSigmaRad))
                                      .llt()
                                      .solve(weighted * (to - from).row(2).transpose());
    const Eigen::Vector3d lift(0, 0, slope.dot((place - from_mean).head<2>()));
    return Eigen::Translation3d(to_mean + lift) *
           Eigen::AngleAxisd(heading, Eigen::Vector3d::UnitZ()) * Eigen::Translation3d(-from_mean);
  }

 private:
  /// How much two maps may differ per metre in scale and tilt: from good cameras to poor wheels.
  static constexpr std::array kStrains{0.0, 0.005, 0.02};

  double object_sigma_m_;
  double strain_ = kStrains.back();
  std::vector<Eigen::Vector3d> in_first_;
  std::vector<Eigen::Vector3d> in_second_;
};

/// Pairs the other objects outwards from the `seeds`, always the one nearest to a pair first.
SharedObjects grow_pairs(const LongTermMap& first, const LongTermMap& second,
                         const std::map<ObjectId, ObjectId>& seeds, double map_sigma_m) {
  std::set<ObjectId> unpaired;
  for (const auto& entry : first.objects) unpaired.insert(entry.first);
  struct Waiting {
    const MapObject* object;
    double from_pair_m = std::numeric_limits<double>::infinity();
  };
  std::vector<Waiting> waiting;
  for (const auto& [id, object] : second.objects) {
    if (!seeds.contains(id)) waiting.push_back({&object});
  }

  constexpr double kDriftPerM = 0.01;
  SharedObjects shared(map_sigma_m);
  const auto pair = [&](ObjectId first_id, const MapObject& in_second) {
    unpaired.erase(first_id);
    shared.add(first.objects.at(first_id).estimate, in_second.estimate);
    for (auto& [object, from_pair_m] : waiting) {
      from_pair_m =
          std::min(from_pair_m, (object->estimate.centre() - in_second.estimate.centre()).norm());
    }
  };
  for (const auto& [second_id, first_id] : seeds) pair(first_id, second.objects.at(second_id));
  while (!waiting.empty()) {
    const auto nearest = std::ranges::min_element(waiting, {}, &Waiting::from_pair_m);
    const auto [next, from_pair_m] = *nearest;
    const MapObject& object = *next;
    waiting.erase(nearest);
    const MapObject in_first = shared.first_from_second_at(object.estimate.centre()) * object;
    if (const auto other = counterpart(in_first, first.objects, unpaired,
                                       std::hypot(map_sigma_m, kDriftPerM * from_pair_m)))
      pair(*other, object);
  }
  return shared;
}

}  // namespace

std::optional<MapAlignment> align_maps(const LongTermMap& first, const LongTermMap& second,
                                       double map_sigma_m) {
  const std::map<ObjectId, ObjectId> seeds = find_common_place(first, second);
  if (seeds.empty()) return std::nullopt;
  SharedObjects shared = grow_pairs(first, second, seeds, map_sigma_m);
  shared.learn_strain();
  MapAlignment alignment{shared.first_from_second_at(Eigen::Vector3d::Zero()), second,
                         shared.size()};
  LongTermMap& moved = alignment.second_in_first;
  for (auto* objects : {&moved.objects, &moved.removed}) {
    for (auto& [id, object] : *objects)
      object = shared.first_from_second_at(object.estimate.centre()) * object;
  }
  for (auto& [name, region] : moved.regions) {
    for (Eigen::Vector2d& corner : region.corners) {
      const Eigen::Vector3d place(corner.x(), corner.y(), 0);
      corner = (shared.first_from_second_at(place) * place).head<2>();
    }
  }
  if (moved.georeference) {
    Pose second_from_first = alignment.first_from_second.inverse();
    second_from_first.translation() *= moved.georeference->scale;
    moved.georeference->east_north_up_from_anchor =
        moved.georeference->east_north_up_from_anchor * second_from_first;
  }
  moved.map_from_anchor = first.map_from_anchor;
  return alignment;
}

}  // namespace cairn
