#pragma once

#include "nodes/optimization/epochs.h"
#include "schemas/estimate.pb.h"
#include "schemas/features.pb.h"

namespace cairn {

KeyframeInput keyframe_input(const msg::AdmittedFeatures& features);
// The optimiser works in the anchor's frame, and these messages are in the map's.
ObjectInput object_input(const msg::ObjectObservations& objects, const Pose& map_from_anchor);
PoseHint pose_hint(const msg::PoseHint& hint, const Pose& map_from_anchor);

// These describe the current epoch.
msg::Estimate estimate_message(const Epochs& epochs, const Pose& map_from_anchor);
msg::KeyframePoses poses_message(const Epochs& epochs, const Pose& map_from_anchor);
/// Only the listed features go into it.
msg::FactorGraph graph_message(const Epochs& epochs, const std::vector<int>& features);

}  // namespace cairn
