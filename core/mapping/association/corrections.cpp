#include "core/mapping/association/corrections.h"

#include <Eigen/Cholesky>

namespace cairn {
namespace {

const Pose& nearest(const Corrections& corrections, int keyframe) {
  const auto after = corrections.lower_bound(keyframe);
  if (after == corrections.begin()) return after->second;
  const auto before = std::prev(after);
  const bool is_before =
      after == corrections.end() || keyframe - before->first < after->first - keyframe;
  return (is_before ? before : after)->second;
}

void move_ellipsoid(const FactorGraph& graph, const Pose& correction, Ellipsoid& ellipsoid) {
  ellipsoid = correction * ellipsoid;
  if (!graph.full_rotation) ellipsoid = ellipsoid.levelled();
}

/// The objects that only the chosen keyframes have seen come along.
void move_keyframes(DeploymentBelief& belief, const std::function<bool(int)>& is_chosen,
                    const Corrections& corrections) {
  FactorGraph& graph = belief.graph;
  for (int keyframe = 0; keyframe < graph.keyframe_count(); ++keyframe) {
    if (!is_chosen(keyframe)) continue;
    Pose& map_from_body = graph.keyframes[keyframe].map_from_body;
    map_from_body = normalized(nearest(corrections, keyframe) * map_from_body);
  }
  for (auto& [id, object] : graph.objects) {
    if (object.long_term || !is_chosen(first_seen(object)) || !is_chosen(last_seen(object)))
      continue;
    move_ellipsoid(graph, nearest(corrections, last_seen(object)), object.ellipsoid);
  }
  belief.forget_fits();
}

void move_keyframes(DeploymentBelief& belief, const Stretch& keyframes,
                    const Corrections& corrections) {
  move_keyframes(belief, std::bind_front(&Stretch::contains, keyframes), corrections);
}

/// Spreads the `correction` that a loop needs at `keyframe` back to the `earlier` one, which
/// belongs to an epoch that has ended. No adjustment can do that, since those poses are gone. Each
/// object and pose on the way gets the share that its drift so far explains.
void spread_over_epochs(DeploymentBelief& belief, int earlier, int keyframe,
                        const Pose& correction) {
  using Twist = Eigen::Matrix<double, 6, 1>;
  FactorGraph& graph = belief.graph;
  const PoseUncertainty& uncertainty = belief.uncertainty;
  const auto drift_until = [&](int end) {
    return drift_between(uncertainty.drift_until(earlier), uncertainty.drift_until(end));
  };
  const Eigen::Vector3d here = graph.keyframes[keyframe].map_from_body.translation();
  const Eigen::AngleAxisd turn(correction.linear());
  Twist whole;
  whole.head<3>() = turn.angle() * turn.axis();
  whole.tail<3>() = correction * here - here - whole.head<3>().cross(here - uncertainty.origin());
  const Drift all = drift_until(keyframe);
  const Twist pull = belief.odometry.covariance(all).ldlt().solve(whole);
  const double factor = graph.odometry_noise_factor;
  const auto share_at = [&](int end, const Eigen::Vector3d& point) {
    const Drift part = drift_until(std::min(end, keyframe));
    const Twist twist = (factor * factor * part.odometry + part.other +
                         part.by_bias * belief.odometry.bias_covariance * all.by_bias.transpose()) *
                        pull;
    return make_pose({2, twist[0], twist[1], twist[2]},
                     point + point_by_pose_error(point - uncertainty.origin()) * twist) *
           Eigen::Translation3d(-point);
  };

  for (const auto& [id, seen_at] : uncertainty.last_seen_before()) {
    const auto mapped = belief.prior.map.objects.find(id);
    if (seen_at <= earlier || id < belief.prior.first_own_id ||
        mapped == belief.prior.map.objects.end()) {
      continue;
    }
    const Pose share = share_at(seen_at, mapped->second.estimate.centre());
    move_ellipsoid(graph, share, mapped->second.estimate);
    move_ellipsoid(graph, share, mapped->second.prior.mean);
    if (const auto seen = graph.objects.find(id); seen != graph.objects.end()) {
      move_ellipsoid(graph, share, seen->second.ellipsoid);
      seen->second.long_term = belief.prior.mapped_object(id).long_term;
    }
  }
  for (auto& [index, pose] : graph.earlier_poses) {
    if (index > earlier) pose = normalized(share_at(index, pose.translation()) * pose);
  }
  Corrections shares;
  for (int next = 0; next <= keyframe; ++next) {
    shares[next] = share_at(next, graph.keyframes[next].map_from_body.translation());
  }
  move_keyframes(belief, Stretch{0, graph.keyframe_count()}, shares);
}

/// Takes the motion that leads to `keyframe` to be what the poses now say, and no more than a
/// guess.
void guess_motion_anew(FactorGraph& graph, int keyframe) {
  Keyframe& current = graph.keyframes[keyframe];
  current.previous_from_body =
      graph.keyframes[keyframe - 1].map_from_body.inverse() * current.map_from_body;
  current.after_loss = true;
}

void move_stretches(DeploymentBelief& belief, const std::vector<bool>& moves,
                    const Corrections& corrections, bool fits_belief) {
  FactorGraph& graph = belief.graph;
  const auto is_moved = [&](int keyframe) { return moves[belief.placement.stretch_at(keyframe)]; };
  move_keyframes(belief, is_moved, corrections);
  for (int next = 0; next < graph.keyframe_count(); ++next) {
    if (is_moved(next) && !fits_belief) graph.keyframes[next].was_misplaced = true;
    if (next > 0 && is_moved(next) != is_moved(next - 1) &&
        (!fits_belief || graph.keyframes[next].after_loss))
      guess_motion_anew(graph, next);
  }
}

}  // namespace

void move_stretch(DeploymentBelief& belief, int stretch, const Corrections& corrections,
                  bool fits_belief) {
  FactorGraph& graph = belief.graph;
  const Placement& placement = belief.placement;
  // Unconfirmed neighbours that nothing else places come along, as the best guess for them.
  int first = stretch;
  int last = stretch;
  while (last < placement.latest() && !placement.is_confirmed(last + 1)) ++last;
  while (first > 0 && !placement.is_confirmed(first - 1)) --first;
  if (first > 0 || placement.cause(0) != UnconfirmedCause::kStartUnknown) first = stretch;
  std::vector<bool> moves(placement.count());
  for (int other = 0; other < placement.count(); ++other) {
    for (int mover = first; mover <= last; ++mover)
      moves[other] = moves[other] || placement.are_joined(mover, other);
  }
  move_stretches(belief, moves, corrections, fits_belief);
  if (!moves[0]) return;
  graph.start_is_free = true;
  if (!fits_belief) graph.start_prior.reset();
}

void move_piece(DeploymentBelief& belief, int piece, const Pose& correction) {
  std::vector<bool> moves(belief.placement.count());
  for (int stretch = 0; stretch < belief.placement.count(); ++stretch)
    moves[stretch] = belief.placement.piece_of(stretch) == piece;
  move_stretches(belief, moves, {{0, correction}}, true);
  belief.uncertainty.refresh();
}

void move_everything(DeploymentBelief& belief, const Pose& correction) {
  move_keyframes(belief, Stretch{0, belief.graph.keyframe_count()}, {{0, correction}});
  belief.uncertainty.refresh();
}

void move_to_close_loop(DeploymentBelief& belief, const Revisit& revisit, const Pose& correction) {
  // A map holds the earlier epochs where they are.
  if (revisit.earlier < 0 && !belief.is_tied_to_map())
    spread_over_epochs(belief, revisit.earlier, revisit.keyframe, correction);
}

void move_to_close_loop(DeploymentBelief& belief, ObjectId object, ObjectId landmark,
                        const Corrections& corrections) {
  const FactorGraph& graph = belief.graph;
  const Object& seen = graph.objects.at(object);
  const Pose& correction = corrections.at(last_seen(seen));
  const auto& earlier = belief.uncertainty.last_seen_before();
  const auto other = graph.objects.find(landmark);
  if (other == graph.objects.end() && earlier.contains(landmark) &&
      landmark >= belief.prior.first_own_id) {
    spread_over_epochs(belief, earlier.at(landmark), last_seen(seen), correction);
    return;
  }
  // It is the later pass that has drifted. In hindsight, that may be the landmarks' pass.
  const bool is_reversed = other != graph.objects.end() && !other->second.long_term &&
                           first_seen(other->second) > last_seen(seen);
  const int span = corrections.rbegin()->first + 1 - first_seen(seen);
  Stretch pass{std::max(first_seen(seen), 1), corrections.rbegin()->first + 1};
  if (is_reversed) {
    pass = {std::max(first_seen(other->second) - span, pass.end),
            std::min(last_seen(other->second) + span, graph.keyframe_count())};
  }
  // What follows comes along, unless a link holds it.
  if (belief.uncertainty.latest_link() < pass.end) pass.end = graph.keyframe_count();
  move_keyframes(belief, pass, is_reversed ? Corrections{{0, correction.inverse()}} : corrections);
}

}  // namespace cairn
