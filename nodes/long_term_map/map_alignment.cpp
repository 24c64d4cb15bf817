#include "nodes/long_term_map/map_alignment.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <limits>

#include "nodes/long_term_map/map_merging.h"
#include "nodes/model/constellation.h"

namespace cairn {
namespace {

std::vector<Landmark> landmarks_of(const LongTermMap& map) {
  std::vector<Landmark> landmarks;
  for (const auto& [id, object] : map.objects) {
    landmarks.push_back({id, object.label, object.estimate});
  }
  return landmarks;
}

/// Requires a turn about z.
MapObject moved(const Pose& a_from_b, MapObject object) {
  const Eigen::Matrix3d turn = a_from_b.linear();
  object.estimate = a_from_b * object.estimate;
  object.prior.mean = a_from_b * object.prior.mean;
  Eigen::MatrixXd root = object.prior.covariance_root;
  root.topRows<3>() = turn * root.topRows<3>();
  object.prior.covariance_root = Eigen::MatrixXd(root * root.transpose()).llt().matrixL();
  object.centre_covariance = turn * object.centre_covariance * turn.transpose();
  object.link.reset();
  return object;
}

/// Pairs of objects that are the same in both maps.
class SharedObjects {
 public:
  void add(const Ellipsoid& in_first, const Ellipsoid& in_second) {
    pairs_.emplace_back(in_first_.size(), in_first_.size());
    in_first_.push_back({.label = {}, .ellipsoid = in_first});
    in_second_.push_back({.label = {}, .ellipsoid = in_second});
  }

  [[nodiscard]] int size() const { return static_cast<int>(pairs_.size()); }

  /// The rigid fit in which the pairs near a place of the second map count most.
  Pose first_from_second_at(const Eigen::Vector3d& place) {
    constexpr double kBendPerM = 1e-4;
    for (Landmark& landmark : in_second_) {
      const double bend_m = kBendPerM * (landmark.ellipsoid.centre() - place).squaredNorm();
      landmark.covariance = bend_m * bend_m * Eigen::Matrix3d::Identity();
    }
    return align_pairs(in_second_, in_first_, pairs_);
  }

 private:
  std::vector<Landmark> in_first_;
  std::vector<Landmark> in_second_;
  std::vector<std::pair<std::size_t, std::size_t>> pairs_;
};

/// Ids in the first map, by ids in the second.
std::map<ObjectId, ObjectId> common_constellation(const LongTermMap& first,
                                                  const LongTermMap& second) {
  constexpr std::size_t kNeighbours = 10;
  const std::vector<Landmark> reference = landmarks_of(first);
  std::vector<Landmark> around = landmarks_of(second);
  for (const auto& entry : second.objects) {
    const Eigen::Vector3d centre = entry.second.estimate.centre();
    std::ranges::stable_sort(around, {}, [&](const Landmark& landmark) {
      return (landmark.ellipsoid.centre() - centre).norm();
    });
    const auto count = static_cast<std::ptrdiff_t>(std::min(kNeighbours, around.size()));
    // Every object seeds a search, so each must be surer than a robot's single one.
    const auto match =
        find_constellation({around.begin(), around.begin() + count}, reference, {.min_matches = 8});
    if (!match) continue;
    std::map<ObjectId, ObjectId> ids;
    for (const auto& [seen, known] : match->pairs) ids[around[seen].id] = reference[known].id;
    return ids;
  }
  return {};
}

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
  const std::map<ObjectId, ObjectId> seeds = common_constellation(first, second);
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
