#include "core/mapping/site_prior.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace cairn {
namespace {

/// The link to the grandparent, with the parent marginalised out.
std::optional<CentreLink> link_past(const CentreLink& link, const MapObject& parent) {
  if (!parent.link) return std::nullopt;
  return CentreLink{parent.link->parent, link.correlation * parent.link->correlation};
}

Eigen::Matrix3d with_variances_within(const Eigen::Matrix3d& covariance, double most) {
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(covariance);
  return axes.eigenvectors() * axes.eigenvalues().cwiseMax(0).cwiseMin(most).asDiagonal() *
         axes.eigenvectors().transpose();
}

/// Far from where a map began, an object's Gaussian is wide with drift that its neighbours share.
/// Taken as independent, that would let a deployment slide over the map and tear it. So such an
/// object is also held where the map has it, about as firmly as it is known among its neighbours.
LongTermPrior held_in_place(const MapObject& object, double slack_m) {
  const Eigen::Matrix3d held =
      object.local_covariance() + slack_m * slack_m * Eigen::Matrix3d::Identity();
  const Eigen::MatrixXd& root = object.prior.covariance_root;
  const double drift =
      std::min(root.topRows<3>().squaredNorm(), object.frame_error().covariance.trace());
  if (drift <= 2 * held.trace()) return object.prior;
  Eigen::MatrixXd covariance = root * root.transpose();
  const Eigen::MatrixXd gain =
      covariance.leftCols<3>() * (covariance.topLeftCorner<3, 3>() + held).inverse();
  Ellipsoid mean = object.prior.mean;
  mean.parameters.head(root.rows()) += gain * (object.estimate.centre() - mean.centre());
  covariance -= (gain * covariance.topRows<3>()).eval();
  return {mean, covariance.llt().matrixL()};
}

}  // namespace

void MapObject::set_class_counts(ClassCounts counts) {
  constexpr int kStrayOneIn = 30;  // Rarer classes are not worth their bytes.
  label = counts.likeliest(label);
  const int most = counts.boxes[label];
  std::erase_if(counts.boxes, [&](const auto& entry) { return kStrayOneIn * entry.second < most; });
  mixed_classes = counts.boxes.size() > 1 ? std::move(counts) : ClassCounts();
}

Eigen::Matrix3d MapObject::local_covariance() const {
  // The front end admits an object when it is located about this well, for its length.
  constexpr double kUsualShare = 0.1;
  constexpr double kLeastLengthM = 1.2;
  if (stored_local_covariance) return *stored_local_covariance;
  const double usual_m =
      kUsualShare * std::max(estimate.extents().head<2>().maxCoeff(), kLeastLengthM);
  const Eigen::Matrix3d root = prior.covariance_root.topLeftCorner<3, 3>();
  return with_variances_within(root * root.transpose(), usual_m * usual_m);
}

MapObject operator*(const Pose& a_from_b, MapObject object) {
  const Eigen::Matrix3d turn = a_from_b.linear();
  object.estimate = moved_upright(a_from_b, object.estimate);
  object.prior.mean = moved_upright(a_from_b, object.prior.mean);
  Eigen::MatrixXd root = object.prior.covariance_root;
  root.topRows<3>() = turn * root.topRows<3>();
  object.prior.covariance_root = Eigen::MatrixXd(root * root.transpose()).llt().matrixL();
  object.centre_covariance = turn * object.centre_covariance * turn.transpose();
  if (object.stored_local_covariance) {
    object.stored_local_covariance = turn * *object.stored_local_covariance * turn.transpose();
  }
  if (std::optional<Pin>& pin = object.edits.pin) {
    pin = Pin{a_from_b * pin->position, pin->sigma_m, turn * pin->shift, turn * pin->own_shift,
              turn * pin->covariance_before * turn.transpose()};
  }
  object.link.reset();
  return object;
}

double existence_of_new_object(int boxes) {
  constexpr double kBoxesForEvenOdds = 3;
  return boxes / (boxes + kBoxesForEvenOdds);
}

FrameError MapObject::frame_error() const {
  return {with_variances_within(centre_covariance - local_covariance(),
                                std::numeric_limits<double>::infinity()),
          frame_sigma_rad};
}

FrameError MapObject::error_of_surroundings() const {
  return {with_variances_within(
              frame_error().covariance - shape_misfit(estimate, kUsualShapeMisfitShare),
              std::numeric_limits<double>::infinity()),
          frame_sigma_rad};
}

Eigen::Matrix3d shape_misfit(const Ellipsoid& ellipsoid, double share) {
  const Eigen::Matrix3d misfit = 2 * share * ellipsoid.semi_axes();
  return misfit * misfit.transpose();
}

PoseCovariance SitePrior::start_covariance() const {
  constexpr double kAssumedSigmaM = 1.5;
  constexpr double kAssumedSigmaRad = 0.15;
  if (stated_start_covariance) return *stated_start_covariance;
  return start_given ? isotropic_covariance(kGivenSigmaM, kGivenSigmaRad)
                     : isotropic_covariance(kAssumedSigmaM, kAssumedSigmaRad);
}

std::vector<CentreLink> LongTermMap::ancestors(ObjectId id) const {
  constexpr std::size_t kMaxAncestors = 8;
  std::vector<CentreLink> links;
  std::optional<CentreLink> link = objects.at(id).link;
  while (link && links.size() < kMaxAncestors) {
    links.push_back(*link);
    link = link_past(*link, objects.at(link->parent));
  }
  return links;
}

MapObject LongTermMap::take(ObjectId id) {
  for (auto& entry : objects) {
    std::optional<CentreLink>& link = entry.second.link;
    if (link && link->parent == id) link = link_past(*link, objects.at(id));
  }
  objects.at(id).link.reset();
  return std::move(objects.extract(id).mapped());
}

void LongTermMap::record(std::string made_by, std::int64_t recorded_s) {
  history.add({.made_by = std::move(made_by),
               .objects = static_cast<std::uint32_t>(objects.size()),
               .next_id = next_id,
               .recorded_s = recorded_s});
}

Object SitePrior::new_object(const std::string& label, const Ellipsoid& ellipsoid) const {
  Object object{.label = label, .ellipsoid = full_rotation ? ellipsoid : ellipsoid.levelled()};
  if (const auto shape = classes.find(label); shape != classes.end()) object.shape = shape->second;
  return object;
}

Object SitePrior::mapped_object(ObjectId id) const {
  const MapObject& mapped = map.objects.at(id);
  Object object = new_object(mapped.label, mapped.estimate);
  object.ellipsoid = mapped.estimate;
  object.ancestors = map.ancestors(id);
  // Links already hold an object among its neighbours.
  const auto is_child = [id](const auto& other) {
    return other.second.link && other.second.link->parent == id;
  };
  const bool is_linked = mapped.link || std::ranges::any_of(map.objects, is_child);
  object.long_term = is_linked ? mapped.prior : held_in_place(mapped, map_slack_m);
  return object;
}

void SitePrior::add_box(FactorGraph& graph, ObjectId id, const BoxObservation& box) const {
  if (!graph.objects.contains(id)) {
    if (!map.objects.contains(id)) return;
    graph.objects.emplace(id, mapped_object(id));
  }
  graph.objects.at(id).add_box(box);
}

}  // namespace cairn
