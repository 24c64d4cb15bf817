#include "core/mapping/association/pose_uncertainty.h"

namespace cairn {
namespace {

/// A link is as sure as one match made it. The adjustment that follows uses every box of every
/// object around, and in simulation leaves a third of that error.
constexpr double kLeftByAdjustment = 1.0 / 9;

}  // namespace

PoseUncertainty::Paths::Paths(const PoseUncertainty& owner, int keyframe,
                              const Eigen::Vector3d& position)
    : owner_(&owner), short_cuts_(owner.short_cuts()), nodes_{keyframe} {
  // A path costs the variance that it gives to the things around the keyframe.
  const Eigen::Matrix<double, 3, 6> jacobian = point_by_pose_error(position);
  cost_weights_ = jacobian.transpose() * jacobian + isotropic_covariance(0, owner.sight_m_);
  for (const PoseLink& link : owner.links_) nodes_.push_back(link.keyframe);
  for (std::size_t cut = 0; cut < short_cuts_.size(); ++cut) {
    for (const int end : {short_cuts_[cut].keyframe, short_cuts_[cut].other_keyframe}) {
      nodes_.push_back(end);
      ends_.emplace_back(end, cut);
    }
  }
  std::ranges::sort(ends_);
  std::ranges::sort(nodes_);
  nodes_.erase(std::unique(nodes_.begin(), nodes_.end()), nodes_.end());

  const std::size_t first = node_at(keyframe);
  search_.costs.assign(nodes_.size(), std::numeric_limits<double>::infinity());
  search_.is_settled.resize(nodes_.size());
  search_.open.emplace(search_.costs[first] = 0, first);
}

const Drift& PoseUncertainty::Paths::drift_at(std::size_t node) const {
  while (!search_.is_settled[node] && !search_.open.empty()) settle_nearest();
  return search_.drifts[node];
}

void PoseUncertainty::Paths::settle_nearest() const {
  std::vector<double>& costs = search_.costs;
  const std::size_t node = search_.open.top().second;
  search_.open.pop();
  if (search_.is_settled[node]) return;
  search_.is_settled[node] = true;
  const Drift& so_far = search_.drifts[node];
  const auto step_to = [&](std::size_t next, const auto& drift_of_step) {
    if (costs[next] <= costs[node]) return;
    const Drift step = drift_of_step();
    const double total = costs[node] + std::max(cost(step), 0.0);
    if (total >= costs[next]) return;
    search_.drifts.insert_or_assign(next, step + so_far);
    search_.open.emplace(costs[next] = total, next);
  };
  const int keyframe = nodes_[node];
  for (const std::size_t next : {node - 1, node + 1}) {
    if (next >= nodes_.size()) continue;
    step_to(next, [&] {
      return drift_between(owner_->drift_until(nodes_[next]), owner_->drift_until(keyframe));
    });
  }
  for (auto end = std::ranges::lower_bound(ends_, std::pair(keyframe, std::size_t{0}));
       end != ends_.end() && end->first == keyframe; ++end) {
    const ShortCut& cut = short_cuts_[end->second];
    step_to(node_at(cut.keyframe == keyframe ? cut.other_keyframe : cut.keyframe),
            [&] { return Drift{.other = owner_->from_body(cut.keyframe, *cut.covariance)}; });
  }
}

Drift PoseUncertainty::Paths::from_keyframe(int keyframe) const {
  const std::size_t after = node_at(keyframe);
  std::optional<Drift> best;
  for (const std::size_t node : {after - 1, after}) {
    if (node >= nodes_.size()) continue;
    keep_better(best,
                drift_between(owner_->drift_until(keyframe), owner_->drift_until(nodes_[node])) +
                    drift_at(node));
  }
  return best.value_or(Drift());
}

const std::optional<Drift>& PoseUncertainty::Paths::from_map() const {
  if (std::exchange(has_sought_map_, true)) return from_map_;
  for (const PoseLink& link : owner_->links_) {
    if (!link.map_error) continue;
    Drift drift = drift_at(node_at(link.keyframe));
    drift.odometry *= 2;  // The map is taken to be bent as much as the path.
    drift.other += owner_->from_body(link.keyframe, link.covariance);
    keep_better(from_map_, drift);
  }
  return from_map_;
}

std::optional<Drift> PoseUncertainty::Paths::from_frame() const {
  std::optional<Drift> best;
  for (const auto& [keyframe, drift] : owner_->from_frame_) {
    keep_better(best, drift + from_keyframe(keyframe));
  }
  for (const PoseLink& link : owner_->links_) {
    if (!link.map_error) continue;
    const double left = link.object ? kLeftByAdjustment : 1;
    const Drift own{.other =
                        owner_->from_body(link.keyframe, left * link.covariance + *link.map_error)};
    keep_better(best, own + drift_at(node_at(link.keyframe)));
  }
  return best;
}

double PoseUncertainty::Paths::cost(const Drift& drift) const {
  const double factor = owner_->graph_.odometry_noise_factor;
  return cost_weights_.cwiseProduct(factor * factor * drift.odometry + drift.other).sum();
}

std::size_t PoseUncertainty::Paths::node_at(int keyframe) const {
  return std::ranges::lower_bound(nodes_, keyframe) - nodes_.begin();
}

void PoseUncertainty::Paths::keep_better(std::optional<Drift>& best, const Drift& other) const {
  if (!best || cost(other) < cost(*best)) best = other;
}

void PoseUncertainty::extend() {
  if (drifts_.empty()) {
    // While nothing is tied to the map, the poses may yet move to the other end of the earth.
    if (earlier_.size() == 1 && from_frame_.empty() && links_.empty()) earlier_.clear();
    if (earlier_.empty()) origin_ = graph_.keyframes[0].map_from_body.translation();
    drifts_.push_back(earlier_.empty() ? Drift() : earlier_.at(0).drift);
    lengths_m_ = {0};
  }
  for (auto keyframe = static_cast<int>(drifts_.size()); keyframe < graph_.keyframe_count();
       ++keyframe) {
    const Keyframe& current = graph_.keyframes[keyframe];
    Drift step;
    (current.after_loss ? step.other : step.odometry) =
        from_body(keyframe, graph_.nominal_motion_covariance(keyframe));
    if (!current.after_loss) {
      step.by_bias =
          adjoint(origin_from_body(keyframe)) * OdometryBias::jacobian(current.previous_from_body);
    }
    drifts_.push_back(drifts_.back() + step);
    lengths_m_.push_back(lengths_m_.back() + current.previous_from_body.translation().norm());
  }
}

void PoseUncertainty::refresh() {
  drifts_.clear();
  extend();
}

void PoseUncertainty::fix_frame_at_start(const PoseCovariance& covariance) {
  from_frame_[0] = {.other = from_body(0, covariance)};
}

void PoseUncertainty::add_link(PoseLink link) {
  links_.push_back(std::move(link));
}

void PoseUncertainty::remove_links(const std::function<bool(const PoseLink&)>& is_wrong) {
  std::erase_if(links_, is_wrong);
}

int PoseUncertainty::latest_link() const {
  int latest = -1;
  for (const PoseLink& link : links_)
    latest = std::max({latest, link.keyframe, link.other_keyframe.value_or(-1)});
  return latest;
}

void PoseUncertainty::end_epoch(const std::set<int>& remembered) {
  const int joint = graph_.keyframe_count() - 1;
  for (const auto& [id, object] : graph_.objects) {
    if (!object.boxes.empty()) last_seen_before_[id] = object.boxes.back().keyframe;
  }
  std::set<int> kept{joint};
  for (const auto& [id, keyframe] : last_seen_before_) kept.insert(keyframe);

  std::map<int, Drift> from_frame;
  for (const int keyframe : kept) {
    if (from_frame_.empty()) break;  // The links to the long-term map tell instead.
    const auto known = from_frame_.find(keyframe);
    const std::optional<Drift> drift =
        known != from_frame_.end() ? known->second : paths_from(keyframe).from_frame();
    if (drift) from_frame[keyframe - joint] = *drift;
  }

  kept.insert(remembered.begin(), remembered.end());

  // Only each object's latest link stays.
  std::map<std::optional<ObjectId>, PoseLink> latest;
  for (const PoseLink& link : links_) {
    PoseLink& other = latest.try_emplace(link.object, link).first->second;
    if (link.keyframe > other.keyframe) other = link;
  }
  links_.clear();
  for (auto& [id, link] : latest) {
    kept.insert({link.keyframe, link.other_keyframe.value_or(link.keyframe)});
    link.keyframe -= joint;
    if (link.other_keyframe) *link.other_keyframe -= joint;
    links_.push_back(link);
  }

  std::map<int, EarlierKeyframe> earlier;
  for (const int keyframe : kept) {
    earlier[keyframe - joint] = {drift_until(keyframe),
                                 Eigen::Translation3d(origin_) * origin_from_body(keyframe)};
  }
  for (auto& [id, keyframe] : last_seen_before_) keyframe -= joint;
  earlier_ = std::move(earlier);
  from_frame_ = std::move(from_frame);
  drifts_.clear();
}

PoseUncertainty::Paths PoseUncertainty::paths_from(int keyframe) const {
  return {*this, keyframe, origin_from_body(keyframe).translation()};
}

std::optional<Drift> PoseUncertainty::from_frame_with_loops(int keyframe) const {
  const Paths paths = paths_from(keyframe);
  const auto noise_between = [this](int from, int to) {
    return drift_between(drift_until(from), drift_until(to))
        .covariance(graph_.odometry_noise_factor, OdometryBias::Covariance::Zero());
  };
  std::optional<Drift> best = paths.from_frame();
  for (const ShortCut& link : paths.short_cuts_) {
    const int first = link.other_keyframe;
    if (first >= keyframe || link.keyframe <= keyframe) continue;
    // The walk so far, given where the whole loop has ended.
    const PoseCovariance part = noise_between(first, keyframe);
    const PoseCovariance whole = noise_between(first, link.keyframe) +
                                 from_body(link.keyframe, kLeftByAdjustment * *link.covariance);
    const Drift bridge{.other = part - part * whole.ldlt().solve(part),
                       .by_bias = drift_until(keyframe).by_bias - drift_until(first).by_bias};
    for (const auto& [start, drift] : from_frame_) {
      if (start <= first)
        paths.keep_better(best,
                          drift + drift_between(drift_until(start), drift_until(first)) + bridge);
    }
  }
  return best;
}

const Drift& PoseUncertainty::drift_until(int keyframe) const {
  return keyframe < 0 ? earlier_.at(keyframe).drift : drifts_[keyframe];
}

PoseCovariance PoseUncertainty::in_body(int keyframe, const PoseCovariance& covariance) const {
  return transformed(origin_from_body(keyframe).inverse(), covariance);
}

PoseCovariance PoseUncertainty::from_body(int keyframe, const PoseCovariance& covariance) const {
  return transformed(origin_from_body(keyframe), covariance);
}

std::vector<PoseUncertainty::ShortCut> PoseUncertainty::short_cuts() const {
  std::vector<ShortCut> cuts;
  for (const PoseLink& link : links_) {
    if (link.other_keyframe)
      cuts.push_back({link.keyframe, *link.other_keyframe, &link.covariance});
  }
  for (const Revisit& revisit : graph_.revisits) {
    if (!revisit.is_assumed)
      cuts.push_back({revisit.keyframe, revisit.earlier, &revisit.covariance});
  }
  return cuts;
}

Pose PoseUncertainty::origin_from_body(int keyframe) const {
  return Eigen::Translation3d(-origin_) * (keyframe < 0 ? earlier_.at(keyframe).map_from_body
                                                        : graph_.keyframes[keyframe].map_from_body);
}

}  // namespace cairn
