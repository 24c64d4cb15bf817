#pragma once

#include <map>

#include "nodes/model/constellation.h"
#include "nodes/model/relocalization.h"
#include "nodes/object_frontend/known_objects.h"

namespace cairn {

struct PlaceRecognitionOptions : ConstellationRules {
  bool relocalize = true;
  double max_drift_share = 0.03;
};

/// Looks for the latest objects, as a constellation, among the older ones. One search serves an
/// unknown or wrong start, lost tracking, and a loop whose drift has outgrown the gate.
class PlaceRecognition {
 public:
  using Key = ObjectId;

  explicit PlaceRecognition(const PlaceRecognitionOptions& options) : options_(options) {}

  /// Notes a candidate's latest estimate, in the odometry's frame, and the object that it is.
  void remember(Key key, Landmark landmark, std::optional<ObjectId> object, int first_keyframe,
                double driven_m);

  /// Odometry broke at this keyframe, so what was seen before cannot be joined to what follows.
  void lose_track(int keyframe);

  struct Result {
    Relocalization relocalization;
    std::map<Key, ObjectId> objects;  ///< What the matched candidates are.
  };

  /// Nothing if the place is unknown, or if the gate has already found it.
  std::optional<Result> recognize(const KnownObjects& known, const Pose& map_from_odom,
                                  const Pose& odom_from_body);

 private:
  struct Recent {
    Landmark landmark;
    std::optional<ObjectId> object;
    int first_keyframe = 0;
    double first_seen_at_m = 0;
  };

  void confirm(double driven_m);
  void forget_far_behind(double driven_m);
  Result accept(const ConstellationMatch& match, const std::vector<Landmark>& reference,
                const KnownObjects& known);

  PlaceRecognitionOptions options_;
  std::map<Key, Recent> recent_;
  bool has_news_ = false;
  /// The keyframe since which nothing has confirmed the pose; until then it may be anywhere.
  std::optional<int> unconfirmed_since_ = 0;
  double confirmed_at_m_ = 0;
};

}  // namespace cairn
