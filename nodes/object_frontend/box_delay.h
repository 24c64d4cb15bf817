#pragma once

#include <deque>
#include <optional>
#include "core/estimation/factor_graph.h"

namespace cairn {

/// Finds out whether boxes are stamped later than their images, as when a detector stamps them when
/// it has finished. On a steady, straight drive that only shifts the objects along the way. But
/// each turn, bump and change of speed shows it: a run of boxes then fits best with the right
/// delay.
class BoxDelayEstimator {
 public:
  /// Fits a finished run again at several delays, in whole frames. Most runs are skipped once the
  /// delay has been borne out.
  void add_run(const FactorGraph& graph, const Object& object, std::int64_t frame_period_ns);

  /// By how much the delay changes, if the latest runs agree on that beyond doubt.
  std::optional<std::int64_t> take_change_ns();

  [[nodiscard]] std::int64_t delay_ns() const { return delay_ns_; }

 private:
  struct Run {
    FactorGraph graph;          ///< With that object alone, and the keyframes around it.
    std::vector<double> gains;  ///< For each change: how much better it fits, in sigmas.
  };

  void try_changes(Run& run) const;

  std::deque<Run> runs_;
  std::int64_t delay_ns_ = 0;
  std::int64_t period_ns_ = 0;
  int runs_since_change_ = 0;
};

}  // namespace cairn
