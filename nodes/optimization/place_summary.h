#pragma once

#include "core/mapping/association/deployment_belief.h"
#include "engine/node.h"
#include "schemas/estimate.pb.h"

namespace cairn {

/// Tells the user which places a run recognised, and what it learnt of its odometry.
class PlaceSummary {
 public:
  /// Takes the places of an epoch that has ended.
  void add(const msg::KeyframePoses& poses, Tick& tick);
  void set_taken_back(int places) { taken_back_ = places; }
  void summarize(const DeploymentBelief& belief, Tick& tick) const;

 private:
  int lines_ = 0;
  int assumed_lines_ = 0;
  int loops_ = 0;
  double largest_loop_m_ = 0;
  int taken_back_ = 0;
};

}  // namespace cairn
