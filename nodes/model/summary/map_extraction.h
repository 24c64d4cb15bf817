#pragma once

#include "nodes/model/site_prior.h"

namespace cairn {

/// Errors that every deployment repeats, so that no number of them averages these away.
struct SharedErrors {
  /// The camera's calibration stretches and turns the map about its origin: sigma per metre.
  double shared_error_share = 0.002;
  /// An ellipsoid misses a real shape's centre in the same way each time: sigma per extent.
  double shape_misfit_share = 0.03;
};

/// Which correlations between objects the map keeps: none, or a tree over their centres.
enum class MapTopology { kIndependent, kTree };

/// The map after a deployment: `previous`, with each object of the solved `graph` replaced by its
/// marginal. Objects that were not seen stay as they were, but lose a link to one that was.
LongTermMap extract_long_term_map(FactorGraph& graph, const LongTermMap& previous,
                                  const SharedErrors& shared,
                                  MapTopology topology = MapTopology::kIndependent);

/// The map of a part of a deployment, as the `previous` map of its next part.
LongTermMap as_prior_of_next_epoch(LongTermMap map);

}  // namespace cairn
