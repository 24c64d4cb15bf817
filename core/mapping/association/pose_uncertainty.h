#pragma once

#include <functional>
#include <map>
#include <queue>
#include <set>
#include <vector>

#include "core/estimation/factor_graph.h"
#include "core/mapping/places/drift.h"

namespace cairn {

/// A match that ties a keyframe to an earlier one, to the long-term map, or to both.
struct PoseLink {
  int keyframe = 0;
  std::optional<ObjectId> object{};  ///< None for the start pose.
  std::optional<int> other_keyframe{};
  /// Set for a link to the long-term map: the map's own error there, along the keyframe's axes.
  std::optional<PoseCovariance> map_error{};
  /// Of the keyframe against the object's surroundings, along the keyframe's axes.
  PoseCovariance covariance = PoseCovariance::Zero();
};

/// Tells how uncertain one keyframe is against another, or against the map. Drift gathers along the
/// odometry, and a link or a revisit is a short cut. The answer is the drift along the best single
/// path, so it errs on the wide side where there are several.
///
/// It outlasts epochs. Keyframes of earlier epochs have negative numbers, and only those are kept
/// from which an object was last seen, or that may be revisited.
class PoseUncertainty {
  struct ShortCut {
    int keyframe;
    int other_keyframe;
    const PoseCovariance* covariance;  ///< Along the keyframe's axes.
  };

 public:
  /// The best paths from one keyframe to all others. They are found only as far as they are asked
  /// for, so the links and the graph must stay as they are meanwhile. Not thread-safe.
  class Paths {
   public:
    /// From `keyframe` to the one that the paths begin at.
    [[nodiscard]] Drift from_keyframe(int keyframe) const;
    /// The same from the long-term map, if there is a link to it.
    [[nodiscard]] const std::optional<Drift>& from_map() const;
    /// The same from the map's frame, which includes the map's own error.
    [[nodiscard]] std::optional<Drift> from_frame() const;

    /// Of two paths to that keyframe, keeps the surer one.
    void keep_better(std::optional<Drift>& best, const Drift& other) const;

   private:
    friend class PoseUncertainty;
    Paths(const PoseUncertainty& owner, int keyframe, const Eigen::Vector3d& position);

    [[nodiscard]] double cost(const Drift& drift) const;
    [[nodiscard]] std::size_t node_at(int keyframe) const;
    [[nodiscard]] const Drift& drift_at(std::size_t node) const;
    void settle_nearest() const;

    /// The state of Dijkstra's algorithm.
    struct Search {
      using Reached = std::pair<double, std::size_t>;

      std::vector<double> costs;
      std::vector<bool> is_settled;
      std::map<std::size_t, Drift> drifts;
      std::priority_queue<Reached, std::vector<Reached>, std::greater<>> open;
    };

    const PoseUncertainty* owner_;
    PoseCovariance cost_weights_;
    std::vector<ShortCut> short_cuts_;
    std::vector<int> nodes_;  ///< The keyframes at which paths may branch, in ascending order.
    /// Both ends of each short cut, as its keyframe and its index, in ascending order.
    std::vector<std::pair<int, std::size_t>> ends_;
    mutable Search search_;
    mutable bool has_sought_map_ = false;
    mutable std::optional<Drift> from_map_;
  };

  explicit PoseUncertainty(const FactorGraph& graph) : graph_(graph) {}

  /// Takes in the keyframes that the graph has gained.
  void extend();
  /// Starts afresh, after the graph's poses have moved far.
  void refresh();

  /// Says that the first keyframe fixes the frame, to within this covariance.
  void fix_frame_at_start(const PoseCovariance& covariance);
  /// Paths are compared by the error that they give to things this far away.
  void set_sight_m(double sight_m) { sight_m_ = sight_m; }

  void add_link(PoseLink link);
  void remove_links(const std::function<bool(const PoseLink&)>& is_wrong);
  [[nodiscard]] const std::vector<PoseLink>& links() const { return links_; }
  /// The latest keyframe that a link ties; negative if there is none in this epoch.
  [[nodiscard]] int latest_link() const;

  /// Renumbers so that the graph's last keyframe becomes 0, and keeps what is needed for the
  /// graph's objects, those of earlier epochs, and the `remembered` keyframes.
  void end_epoch(const std::set<int>& remembered = {});
  /// For each object of an earlier epoch, the keyframe that saw it last.
  [[nodiscard]] const std::map<ObjectId, int>& last_seen_before() const {
    return last_seen_before_;
  }

  [[nodiscard]] Paths paths_from(int keyframe) const;
  /// From the map's frame to a keyframe. Inside a loop it lies between two ends that are tied
  /// together, and so is known better than along either way round.
  [[nodiscard]] std::optional<Drift> from_frame_with_loops(int keyframe) const;

  /// Along the odometry alone, since the deployment began.
  [[nodiscard]] const Drift& drift_until(int keyframe) const;
  [[nodiscard]] double path_length_m(int keyframe) const { return lengths_m_[keyframe]; }
  [[nodiscard]] const Eigen::Vector3d& origin() const { return origin_; }

  /// Convert between the form of `Drift` and a keyframe's own axes.
  [[nodiscard]] PoseCovariance in_body(int keyframe, const PoseCovariance& covariance) const;
  [[nodiscard]] PoseCovariance from_body(int keyframe, const PoseCovariance& covariance) const;

 private:
  struct EarlierKeyframe {
    Drift drift;
    Pose map_from_body;
  };

  /// The links between two keyframes, and the revisits.
  [[nodiscard]] std::vector<ShortCut> short_cuts() const;
  [[nodiscard]] Pose origin_from_body(int keyframe) const;

  const FactorGraph& graph_;
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  double sight_m_ = 1;
  std::vector<Drift> drifts_;
  std::vector<double> lengths_m_;
  std::vector<PoseLink> links_;
  /// Keyframes whose drift from the map's frame is known.
  std::map<int, Drift> from_frame_;
  std::map<int, EarlierKeyframe> earlier_;
  std::map<ObjectId, int> last_seen_before_;
};

}  // namespace cairn
