#pragma once

#include "nodes/optimization/epochs.h"
#include "schemas/estimate.pb.h"
#include "schemas/features.pb.h"

namespace cairn {

KeyframeInput keyframe_input(const msg::AdmittedFeatures& features);
ObjectInput object_input(const msg::ObjectObservations& objects);
PoseHint pose_hint(const msg::PoseHint& hint);

// These describe the current epoch.
msg::Estimate estimate_message(const Epochs& epochs);
msg::KeyframePoses poses_message(const Epochs& epochs);
/// Only the listed features go into it.
msg::FactorGraph graph_message(const Epochs& epochs, const std::vector<int>& features);
msg::RecognizedPlace place_message(const Epochs& epochs, const RecognizedPlace& place);

}  // namespace cairn
