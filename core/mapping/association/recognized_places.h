#pragma once

#include "core/mapping/association/corrections.h"
#include "core/mapping/association/place_question.h"

namespace cairn {

struct RecognizedPlace {
  enum class Kind { kStart, kRelocalized, kLoop };
  Kind kind = Kind::kLoop;
  int keyframe = 0;
  Pose map_from_body = Pose::Identity();
  double correction_m = 0;
  int objects = 0;
  double false_probability = 0;
  bool is_confirmed = true;
  int features = 0;  ///< The points that it was recognised by, if not by objects.
};

/// What the graph needs after association has changed it.
enum class GraphChange { kNone, kMerged, kMoved };

/// Writes places into a deployment's belief, and keeps what it takes to undo them.
class RecognizedPlaces {
 public:
  explicit RecognizedPlaces(DeploymentBelief& belief) : belief_(belief) {}

  /// Moves the poses to the place, merges its objects with their landmarks, and links the two.
  GraphChange confirm(const PlaceQuestion& question, const Place& place);
  /// Moves and merges only. The stretch stays as unconfirmed as it was, and no covariance shrinks.
  GraphChange assume(const PlaceQuestion& question, const Place& place);

  /// Undoes a place, and those after it, if so many missed landmarks outweigh all found there and
  /// since.
  bool take_back_if_outweighed(double missed);
  /// Whether the object was part of a place that was taken back.
  [[nodiscard]] bool was_refuted(ObjectId id) const { return refuted_.contains(id); }

  /// Those of the current epoch.
  [[nodiscard]] const std::vector<RecognizedPlace>& all() const { return places_; }
  [[nodiscard]] int taken_back() const { return taken_back_; }
  void end_epoch();

 private:
  struct Match {
    ObjectId object = 0;
    ObjectId landmark = 0;
    int keyframe = 0;
    PoseCovariance covariance;  ///< Along the keyframe's axes.
  };

  struct Revocable {
    std::size_t index = 0;   ///< Among the places.
    int first_keyframe = 0;  ///< Of all that rests on it.
    /// Set if it confirmed a stretch, as is the pose of that keyframe before.
    std::optional<UnconfirmedCause> cause_before{};
    Pose pose_before = Pose::Identity();
    double evidence = 0;
    double matches = 0;
    std::set<ObjectId> merged_before{};  ///< Tracks.
    std::set<int> linked_before{};       ///< Keyframes.
  };

  [[nodiscard]] std::vector<Match> likely_matches(const PlaceQuestion& question,
                                                  const Place& place) const;
  [[nodiscard]] bool is_new_place(const PlaceQuestion& question, const Place& place,
                                  const std::vector<Match>& matches) const;
  void move_to(const PlaceQuestion& question, const Place& place,
               const std::vector<Match>& matches);
  void begin_place(const PlaceQuestion& question, const Place& place,
                   const std::vector<Match>& matches);
  /// Returns the first keyframe that is confirmed.
  int confirm_stretch(int stretch, int first_match);
  void merge(const Match& match);

  DeploymentBelief& belief_;
  std::vector<RecognizedPlace> places_;
  std::vector<Revocable> revocable_;
  std::set<ObjectId> refuted_;
  int taken_back_ = 0;
};

}  // namespace cairn
