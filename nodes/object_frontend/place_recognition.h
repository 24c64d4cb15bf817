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

  PlaceRecognition(const PlaceRecognitionOptions& options, bool has_map);

  /// Notes a candidate's latest estimate, in the odometry's frame, and the object that it is.
  void remember(Key key, Landmark landmark, std::optional<ObjectId> object, int first_keyframe,
                double driven_m);

  /// Odometry broke at this keyframe, so what was seen before cannot be joined to what follows.
  void lose_track(int keyframe, const KnownObjects& known);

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

  /// The pose may be anywhere.
  struct Doubt {
    int since = 0;  ///< The start, or the latest loss.
    /// Only the map, and objects found before this keyframe, can end the doubt.
    int trusted_before = 0;
  };

  struct Search {
    bool is_confirmed = false;  ///< By the gate, or by a constellation.
    double jump_m = 0;
    std::optional<Result> result{};  ///< Its `first_keyframe` is left to the caller.
  };

  /// Among the objects that were found before `end_keyframe`.
  Search look_among(const KnownObjects& known, int end_keyframe, double max_jump_m,
                    const Pose& map_from_odom, const Pose& odom_from_body);
  void forget_far_behind(double driven_m);
  Result accept(const ConstellationMatch& match, const std::vector<Landmark>& reference,
                const KnownObjects& known);

  PlaceRecognitionOptions options_;
  std::map<Key, Recent> recent_;
  bool has_news_ = false;
  std::optional<Doubt> doubt_;
  double confirmed_at_m_ = 0;
};

}  // namespace cairn
