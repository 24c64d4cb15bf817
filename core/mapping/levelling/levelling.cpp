#include "core/mapping/levelling/levelling.h"

#include "core/mapping/association/corrections.h"
#include "core/mapping/levelling/standing_objects.h"

namespace cairn {
namespace {

/// Ground slopes, and a vehicle leans on it. Up to this much, that explains a tilt better than a
/// start that was not level does.
constexpr double kUsualSlopeRad = 0.07;

double angle_between(const Eigen::Vector3d& one, const Eigen::Vector3d& other) {
  return std::atan2(one.cross(other).norm(), one.dot(other));
}

}  // namespace

bool Levelling::add(const UpNews& news) {
  constexpr double kToleratedByGroundRad = 0.01;
  FactorGraph& graph = belief_.graph;
  const int latest = graph.keyframe_count() - 1;
  if (news.withdraws_gravity) {
    for (Keyframe& keyframe : graph.keyframes) keyframe.gravity.reset();
    earlier_sum_.setZero();
  }
  if (news.by_gravity) add_gravity(*news.by_gravity);
  if (news.by_ground) grounds_.emplace_back(latest, news.by_ground->in_body);
  const bool has_turned = news.by_ground && level_piece(belief_.placement.piece_at(latest));
  if (!may_turn()) return has_turned;
  if (const auto outcome = by_gravity()) return turn_to(outcome, gravity_sigma_rad_) || has_turned;
  return ((news.by_ground || news.withdraws_gravity) &&
          turn_to(by_ground(), kToleratedByGroundRad)) ||
         has_turned;
}

bool Levelling::finish() {
  if (!may_turn() || belief_.prior.has_map()) return false;
  if (const auto outcome = by_gravity()) return turn_to(outcome, 0);
  bool has_turned = turn_to(by_ground(), 0);
  for (int stretch = 1; stretch < belief_.placement.count(); ++stretch)
    has_turned |= level_piece(belief_.placement.piece_of(stretch));
  const std::optional<Eigen::Vector3d> up = up_by_standing_objects(belief_.graph, kUsualSlopeRad);
  if (!up) return has_turned;
  return turn_to(Outcome{Source::kObjects, belief_.graph.pose_of(0).linear().transpose() * *up}, 0);
}

void Levelling::update_up() {
  Eigen::Vector3d sum = earlier_sum_ + gravity_sum(Placement::kConfirmedPiece);
  if (sum.isZero(0)) sum = gravity_sum(belief_.placement.piece_of(0));
  if (!sum.isZero(0)) belief_.graph.up = sum.normalized();
}

void Levelling::end_epoch() {
  earlier_sum_ += gravity_sum(Placement::kConfirmedPiece);
  has_epoch_ended_ = true;
  grounds_.clear();
}

void Levelling::add_gravity(const UpMeasurement& measured) {
  // An estimate of gravity errs alike for about this long, so all of that time count as one.
  constexpr double kSharedErrorS = 30;
  constexpr double kLeastStepS = 0.01;
  Keyframe& keyframe = belief_.graph.keyframes.back();
  const double step_s =
      1e-9 * static_cast<double>(keyframe.t_ns - gravity_t_ns_.value_or(keyframe.t_ns));
  keyframe.gravity = {measured.in_body,
                      measured.sigma_rad * std::sqrt(kSharedErrorS / std::clamp(step_s, kLeastStepS,
                                                                                kSharedErrorS))};
  gravity_t_ns_ = keyframe.t_ns;
  gravity_sigma_rad_ = measured.sigma_rad;
}

/// A map that is not known to be level may be tilted just as the robot is.
bool Levelling::may_turn() const {
  const SitePrior& prior = belief_.prior;
  return !has_epoch_ended_ && !prior.is_start_tilt_given && !belief_.is_tied_to_map() &&
         (!prior.has_map() || prior.map.up_at_start);
}

Eigen::Vector3d Levelling::assumed_up() const {
  return belief_.prior.map_from_start.linear().row(2);
}

Eigen::Vector3d Levelling::gravity_sum(int piece) const {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (int index = 0; index < belief_.graph.keyframe_count(); ++index) {
    const Keyframe& keyframe = belief_.graph.keyframes[index];
    if (!keyframe.gravity || belief_.placement.piece_at(index) != piece) continue;
    sum += keyframe.map_from_body.linear() * keyframe.gravity->in_body /
           std::pow(keyframe.gravity->sigma_rad, 2);
  }
  return sum;
}

std::optional<Levelling::Outcome> Levelling::by_gravity() const {
  const Eigen::Vector3d sum = gravity_sum(belief_.placement.piece_of(0));
  if (sum.isZero(0)) return std::nullopt;
  return Outcome{Source::kGravity,
                 belief_.graph.pose_of(0).linear().transpose() * sum.normalized()};
}

std::optional<Levelling::Outcome> Levelling::by_ground() const {
  const std::optional<Eigen::Vector3d> normal = ground_normal(belief_.placement.piece_of(0));
  if (!normal) return std::nullopt;
  const Eigen::Vector3d up = belief_.graph.pose_of(0).linear().transpose() * *normal;
  return Outcome{Source::kGround,
                 angle_between(up, assumed_up()) > kUsualSlopeRad ? up : assumed_up()};
}

/// Along the map's axes. A ramp or the back of a sofa may pass for the ground, but not in most
/// views.
std::optional<Eigen::Vector3d> Levelling::ground_normal(int piece) const {
  constexpr int kMinViews = 3;
  constexpr std::size_t kMaxViews = 100;
  std::vector<Eigen::Vector3d> normals;
  for (const auto& [keyframe, normal] : grounds_) {
    if (belief_.placement.piece_at(keyframe) == piece && normals.size() < kMaxViews)
      normals.emplace_back(belief_.graph.pose_of(keyframe).linear() * normal);
  }
  Eigen::Vector3d best = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& normal : normals) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const Eigen::Vector3d& other : normals) {
      if ((normal - other).norm() < kUsualSlopeRad) sum += other;
    }
    if (sum.norm() > best.norm()) best = sum;
  }
  const auto views = std::lround(best.norm());
  if (views < kMinViews || 2 * views <= std::ssize(normals)) return std::nullopt;
  return best.normalized();
}

bool Levelling::level_piece(int piece) {
  const SitePrior& prior = belief_.prior;
  const Placement& placement = belief_.placement;
  const bool is_z_up =
      prior.has_map() ? prior.map.up_at_start.has_value() : !prior.is_start_tilt_given;
  if (piece == placement.piece_of(0) || !is_z_up || !gravity_sum(piece).isZero(0) ||
      (piece == Placement::kConfirmedPiece && !may_turn()))
    return false;
  const std::optional<Eigen::Vector3d> normal = ground_normal(piece);
  if (!normal || angle_between(*normal, Eigen::Vector3d::UnitZ()) < kUsualSlopeRad) return false;
  int first = 0;
  while (placement.piece_at(first) != piece) ++first;
  const Eigen::Translation3d pivot(belief_.graph.pose_of(first).translation());
  move_piece(belief_, piece, pivot * Pose(tilt_for(*normal)) * pivot.inverse());
  return true;
}

/// Without an outcome, it turns back to the start as that was given.
bool Levelling::turn_to(const std::optional<Outcome>& outcome, double tolerated_rad) {
  constexpr double kRoundingRad = 1e-9;
  FactorGraph& graph = belief_.graph;
  const Pose start = graph.pose_of(0);
  const Eigen::Vector3d was_up = start.linear().row(2);
  const Eigen::Vector3d up = outcome ? outcome->up_at_start : assumed_up();
  const bool turns =
      (outcome || outcome_) && angle_between(up, was_up) > tolerated_rad + kRoundingRad;
  outcome_ = outcome;
  if (!turns) {
    if (outcome_) outcome_->up_at_start = was_up;
    return false;
  }
  Pose level = start;
  level.linear() = start.linear() * tilt_for(was_up).transpose() * tilt_for(up);
  const Pose correction = level * start.inverse();
  move_everything(belief_, correction);
  if (graph.start_prior) graph.start_prior->mean = correction * graph.start_prior->mean;
  return true;
}

}  // namespace cairn
