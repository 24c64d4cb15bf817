#pragma once

#include "core/mapping/association/relocalization.h"
#include "core/mapping/site_prior.h"
#include "nodes/messages/geometry_messages.h"
#include "schemas/estimate.pb.h"

namespace cairn {

BoxObservation from_message(const msg::BoxObservation& message);
msg::BoxObservation to_message(ObjectId object, const BoxObservation& observation);

/// Throws std::runtime_error for one without a covariance.
Revisit from_message(const msg::Revisit& message);
msg::Revisit to_message(const Revisit& revisit);

Relocalization from_message(const msg::Relocalization& message);
msg::Relocalization to_message(const Relocalization& relocalization);

msg::ObjectEstimate to_message(ObjectId id, const Object& object);

/// The message leaves out the priors, so they come from `prior`.
FactorGraph from_message(const msg::FactorGraph& message, const SitePrior& prior);
/// Only the listed features go into the message. Its motions are corrected for the bias.
msg::FactorGraph to_message(const FactorGraph& graph, const std::vector<int>& features);

}  // namespace cairn
