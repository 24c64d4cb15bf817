#pragma once

#include "nodes/optimization/epochs.h"
#include "schemas/estimate.pb.h"
#include "schemas/features.pb.h"

namespace cairn {

KeyframeInput keyframe_input(const msg::AdmittedFeatures& features);
ObjectInput object_input(const msg::ObjectObservations& objects);

msg::Estimate estimate_message(const Epochs& epochs);
/// The poses of the current epoch.
msg::KeyframePoses poses_message(const Epochs& epochs);

}  // namespace cairn
