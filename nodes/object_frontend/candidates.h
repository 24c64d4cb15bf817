#pragma once

#include <map>
#include <vector>

#include <set>
#include "core/estimation/standing_test.h"
#include "core/mapping/site_prior.h"
#include "nodes/object_frontend/box_matching.h"
#include "nodes/object_frontend/carried_box.h"
#include "nodes/object_frontend/detector_frames.h"
#include "nodes/object_frontend/local_estimation.h"

namespace cairn {

struct CandidateOptions : BoxMatchingOptions, NoiseModel {
  int max_unseen_keyframes = 6;
  double border_margin_px = 6;
};

/// A run of boxes that show one thing.
struct Candidate {
  std::optional<ObjectId> track{};  ///< Its id once it is admitted. Until then it is pending.
  LocalEstimate estimate{};
  std::vector<std::uint32_t> features{};  ///< Inside its latest box.
  int boxes = 0;
  int boxes_at_estimate = 0;
  int boxes_taken = 0;
  std::map<int, int> fused{};  ///< By camera: how many boxes its latest observation is the mean of.
  int detections = 0;          ///< All that its observations were made from.
  double unseen = 0;           ///< For how many of the detector's frames.
  ClassCounts classes{};
  std::set<std::uint32_t> used_tracks{};  ///< They have given a surface point.
  CarriedBox carried{};
};

/// Follows boxes from keyframe to keyframe, and estimates each run of them in the odometry's
/// frame. It remembers only the latest keyframes.
class Candidates {
 public:
  using Key = ObjectId;

  Candidates(const CandidateOptions& options, const SitePrior& prior, Rig rig);

  /// Adds each box to the candidate that it continues, or to a new one, and returns those. A
  /// candidate's boxes from several frames become one observation, since they share their errors.
  std::vector<Key> add_keyframe(const Keyframe& keyframe, std::vector<DetectorFrame> frames);

  /// Call it before the keyframe is added.
  void carry_boxes(std::int64_t t_ns, const std::vector<KeyframeTrack>& tracks);

  /// Estimates again if the boxes have grown by a share, so that a long run costs little.
  bool estimate_if_due(Key key);
  /// Estimates at several yaws, and returns the error per box.
  double estimate_thoroughly(Key key);
  StandingTest test_standing(Key key) { return cairn::test_standing(graph_, key); }

  /// Takes all boxes to show images that are this much earlier.
  void move_back_in_time(std::int64_t by_ns);
  /// Goes on in another frame, in which the objects stand upright anew.
  void turn(const Pose& new_from_old);
  /// How many keyframes lie between two frames of the detector.
  [[nodiscard]] int detector_stride() const { return usual_pause(0.5); }
  int take_doubles() { return std::exchange(doubles_, 0); }

  /// Whether an ellipsoid, in the odometry's frame, projects onto most of the boxes.
  [[nodiscard]] bool shows(Key key, const Ellipsoid& ellipsoid) const;

  /// Its distance from the keyframe that saw it first.
  [[nodiscard]] double first_range_m(Key key) const;

  /// The boxes that have not been taken yet, with their keyframes' numbers in the deployment.
  std::vector<BoxObservation> take_boxes(Key key);

  [[nodiscard]] int keyframe_count() const { return first_keyframe_ + graph_.keyframe_count(); }
  [[nodiscard]] bool is_out_of_view(Key key) const;
  void remove(Key key);

  [[nodiscard]] std::map<Key, Candidate>& all() { return candidates_; }
  [[nodiscard]] const std::map<Key, Candidate>& all() const { return candidates_; }
  /// In the odometry's frame.
  [[nodiscard]] const FactorGraph& graph() const { return graph_; }
  [[nodiscard]] const Object& object(Key key) const { return graph_.objects.at(key); }

 private:
  Key add_box(const DetectorFrame& frame, const LabelledBox& detection,
              const std::optional<Key>& match);
  void count_patience(bool has_detector_frame);
  [[nodiscard]] int usual_pause(double quantile) const;
  [[nodiscard]] bool are_confusable(const std::string& one, const std::string& other) const;
  [[nodiscard]] std::optional<LabelledBox> expect(Key key, const Pose& odom_from_body,
                                                  int camera) const;
  [[nodiscard]] std::vector<std::optional<Key>> match(const DetectorFrame& frame) const;
  void forget_old_keyframes();

  CandidateOptions options_;
  SitePrior classes_;
  FactorGraph graph_;  ///< Its "map" frame is the odometry's.
  int first_keyframe_ = 0;
  std::map<Key, Candidate> candidates_;
  Key next_key_ = 0;
  std::optional<int> latest_with_boxes_;
  std::deque<int> pauses_;  ///< The latest few, in keyframes from one with boxes to the next.
  int doubles_ = 0;
};

}  // namespace cairn
