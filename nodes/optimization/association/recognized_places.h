#pragma once

#include "nodes/model/relocalization.h"
#include "nodes/optimization/association/corrections.h"
#include "nodes/optimization/association/place_question.h"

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
};

/// What the graph needs after association has changed it.
enum class GraphChange { kNone, kMerged, kMoved };

/// Writes places into a deployment's belief, and keeps what it takes to undo the latest.
class RecognizedPlaces {
 public:
  explicit RecognizedPlaces(DeploymentBelief& belief) : belief_(belief) {}

  /// Moves the poses to the place, merges its objects with their landmarks, and links the two.
  GraphChange confirm(const PlaceQuestion& question, const Place& place);
  /// Moves and merges only. The stretch stays as unconfirmed as it was, and no covariance shrinks.
  GraphChange assume(const PlaceQuestion& question, const Place& place);

  /// Undoes the latest place if so many missed landmarks outweigh all that was found there and
  /// since.
  bool take_back_if_outweighed(double missed);
  /// Whether the object was part of a place that was taken back.
  [[nodiscard]] bool was_refuted(ObjectId id) const { return refuted_.contains(id); }

  /// These follow a front end that associates by itself.
  void trust_match(int keyframe, ObjectId mapped);
  void trust(const Relocalization& relocalization);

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
    int stretch = 0;
    std::optional<UnconfirmedCause> cause_before{};
    int first_keyframe = 0;
    Pose pose_before = Pose::Identity();  ///< Of that keyframe.
    double evidence = 0;
    double matches = 0;
    std::set<ObjectId> tracks{};
  };

  [[nodiscard]] std::vector<Match> likely_matches(const PlaceQuestion& question,
                                                  const Place& place) const;
  [[nodiscard]] bool is_new_place(const PlaceQuestion& question, const Place& place,
                                  const std::vector<Match>& matches) const;
  void move_to(const PlaceQuestion& question, const Place& place,
               const std::vector<Match>& matches);
  std::set<ObjectId> merge(const Match& match);
  void link(int keyframe, ObjectId object, const PoseCovariance& covariance);
  void mark_confirmed(int stretch);

  DeploymentBelief& belief_;
  std::vector<RecognizedPlace> places_;
  std::optional<Revocable> revocable_;
  std::set<ObjectId> refuted_;
  int taken_back_ = 0;
};

}  // namespace cairn
