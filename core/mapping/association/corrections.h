#pragma once

#include "core/mapping/association/deployment_belief.h"

namespace cairn {

/// Corrections of the poses, each by the keyframe at which it holds best.
using Corrections = std::map<int, Pose>;

// These give the solver a start near the answer. Each keyframe moves by the nearest correction, and
// the next global adjustment smooths the steps that this leaves in the odometry.

/// Moves a stretch as a whole, with the objects that it has seen. Unless that `fits_belief`, the
/// start pose or the motion that led to the stretch was wrong, and no longer counts.
void move_stretch(DeploymentBelief& belief, int stretch, const Corrections& corrections,
                  bool fits_belief);

/// Moves only the stretches of one piece.
void move_piece(DeploymentBelief& belief, int piece, const Pose& correction);
/// Requires a first epoch that has not found the map.
void move_everything(DeploymentBelief& belief, const Pose& correction);

/// Does for a revisit what no adjustment can: it spreads the correction over ended epochs.
void move_to_close_loop(DeploymentBelief& belief, const Revisit& revisit, const Pose& correction);

/// Brings together the pass that saw `object`, the first of the place, and the one that saw
/// `landmark`.
void move_to_close_loop(DeploymentBelief& belief, ObjectId object, ObjectId landmark,
                        const Corrections& corrections);

}  // namespace cairn
