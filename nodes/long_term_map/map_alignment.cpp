#include "nodes/long_term_map/map_alignment.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <limits>

#include "nodes/long_term_map/common_place.h"
#include "nodes/long_term_map/map_merging.h"

namespace cairn {
namespace {

/// Requires a turn about z.
MapObject moved(const Pose& a_from_b, MapObject object) {
  const Eigen::Matrix3d turn = a_from_b.linear();
  object.estimate = a_from_b * object.estimate;
  object.prior.mean = a_from_b * object.prior.mean;
  Eigen::MatrixXd root = object.prior.covariance_root;
  root.topRows<3>() = turn * root.topRows<3>();
  object.prior.covariance_root = Eigen::MatrixXd(root * root.transpose()).llt().matrixL();
  object.centre_covariance = turn * object.centre_covariance * turn.transpose();
  if (object.stored_local_covariance) {
    object.stored_local_covariance = turn * *object.stored_local_covariance * turn.transpose();
  }
  object.link.reset();
  return object;
}

/// Pairs of objects that are the same in both maps.
class SharedObjects {
 public:
  void add(const Ellipsoid& in_first, const Ellipsoid& in_second) {
    in_first_.push_back(in_first.centre());
    in_second_.push_back(in_second.centre());
  }

  [[nodiscard]] int size() const { return static_cast<int>(in_first_.size()); }

  /// The turn about z and the shift that fit best, where the pairs near a place of the second map
  /// count most.
  [[nodiscard]] Pose first_from_second_at(const Eigen::Vector3d& place) const {
    constexpr double kObjectSigmaM = 0.07;
    constexpr double kBendPerM = 1e-4;
    const auto from = Eigen::Matrix3Xd::Map(in_second_.front().data(), 3, size());
    const auto to = Eigen::Matrix3Xd::Map(in_first_.front().data(), 3, size());
    const Eigen::ArrayXd bend_m = kBendPerM * (from.colwise() - place).colwise().squaredNorm();
    Eigen::VectorXd weights = (bend_m.square() + kObjectSigmaM * kObjectSigmaM).inverse();
    weights /= weights.sum();
    const Eigen::Vector3d from_mean = from * weights;
    const Eigen::Vector3d to_mean = to * weights;
    const Eigen::Matrix3d cross =
        (to.colwise() - to_mean) * weights.asDiagonal() * (from.colwise() - from_mean).transpose();
    const double heading = std::atan2(cross(1, 0) - cross(0, 1), cross(0, 0) + cross(1, 1));
    return Eigen::Translation3d(to_mean) * Eigen::AngleAxisd(heading, Eigen::Vector3d::UnitZ()) *
           Eigen::Translation3d(-from_mean);
  }

 private:
  std::vector<Eigen::Vector3d> in_first_;
  std::vector<Eigen::Vector3d> in_second_;
};

/// Pairs the other objects outwards from the `seeds`, always the one nearest to a pair first.
SharedObjects grow_pairs(const LongTermMap& first, const LongTermMap& second,
                         const std::map<ObjectId, ObjectId>& seeds) {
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

  SharedObjects shared;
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
    const MapObject& object = *nearest->object;
    waiting.erase(nearest);
    const MapObject in_first = moved(shared.first_from_second_at(object.estimate.centre()), object);
    if (const auto other = counterpart(in_first, first, unpaired)) pair(*other, object);
  }
  return shared;
}

}  // namespace

std::optional<MapAlignment> align_maps(const LongTermMap& first, const LongTermMap& second) {
  const std::map<ObjectId, ObjectId> seeds = find_common_place(first, second);
  if (seeds.empty()) return std::nullopt;
  SharedObjects shared = grow_pairs(first, second, seeds);
  MapAlignment alignment{shared.first_from_second_at(Eigen::Vector3d::Zero()), second,
                         shared.size()};
  for (auto& [id, object] : alignment.second_in_first.objects) {
    object = moved(shared.first_from_second_at(object.estimate.centre()), object);
  }
  return alignment;
}

}  // namespace cairn
