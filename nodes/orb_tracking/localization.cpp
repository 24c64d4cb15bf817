#include "nodes/orb_tracking/localization.h"

#include <algorithm>
#include "nodes/orb_tracking/world_vote.h"

namespace cairn {
namespace {

struct OrbSearch {
  double radius_share_of_width;
  std::size_t tracks;  ///< How many to look for, about.
};

constexpr OrbSearch kNearSearch{0.015, 150};
constexpr OrbSearch kWideSearch{0.08, 200};
constexpr OrbSearch kWholeSearch{2, 1000};
constexpr double kCornerSigmaPx = 1.2;
constexpr int kMinOrbInliers = 8;
constexpr double kMinOrbInlierShare = 0.3;
/// With fewer of the tracks found, a wider search may find a better pose.
constexpr double kConvincingShare = 0.45;
/// What is fixed to the camera is always found, so a camera that seems to stand must show more.
constexpr double kConvincingShareAtRest = 0.8;
constexpr double kMaxInlierSquaredError = 12;

/// The motions that one frame shows.
class MotionSearch {
 public:
  MotionSearch(const StereoCamera& camera, const PosePredictions& predictions,
               const std::vector<Track>& tracks, const StereoPyramid& images)
      : camera_(camera), predictions_(predictions), tracks_(tracks), images_(images) {}

  /// Returns whether the world's motion has been found beyond dispute.
  bool search(const Pose& guess, const OrbSearch& extent, OrbFeatures& features) {
    constexpr int kMaxMotions = 3;
    is_last_resort_ |= &extent == &kWholeSearch;
    match_descriptors(guess, extent, features);
    for (int motion = 0; motion < kMaxMotions; ++motion) {
      const PoseConsensus rough = find_pose_consensus(camera_, guess, matches_);
      const bool is_clear =
          is_last_resort_ ||
          rough.inliers >= kMinOrbInlierShare * static_cast<double>(matches_.size());
      if (rough.inliers < kMinOrbInliers || !is_clear) break;
      if (take_matches_of(rough.camera_from_odom) && try_pose(rough.camera_from_odom)) return true;
    }
    return false;
  }

  bool try_pose(const Pose& camera_from_odom) {
    motions_.push_back(align_tracks(camera_from_odom));
    if (votes_.empty()) votes_ = world_votes(tracks_, camera_from_odom);
    const Localization& leader = best();
    const double needed = is_at_rest(leader) ? kConvincingShareAtRest : kConvincingShare;
    return leader.inliers > kConvincingShare * static_cast<double>(tracks_.size()) &&
           votes_for(leader) > needed && inertial_agreement(leader) > 0.5;
  }

  /// Something that pulls away slowly takes the fit along, since the distant world fits both. So
  /// no motion at all is tried too, if the camera stood or a small motion leaves much unexplained.
  void try_rest() {
    constexpr double kLeastShiftPx = 0.5;
    if (motions_.empty() || !predictions_.keyframe) return;
    const Localization& leader = best();
    const Pose rest =
        predictions_.odom_from_resting.value_or(predictions_.keyframe->camera_from_odom.inverse());
    const double shift_px = flow_px(camera_.left, tracks_, leader.camera_from_odom.inverse(), rest);
    const bool has_set_off = predictions_.odom_from_resting && shift_px > kLeastShiftPx;
    const bool leaves_much =
        votes_for(leader) <= kConvincingShareAtRest ||
        (is_at_rest(leader) &&
         leader.inliers < kConvincingShareAtRest * static_cast<double>(tracks_.size()));
    const bool is_small = shift_px <= 2 * kNearSearch.radius_share_of_width * camera_.left.width;
    if (!has_set_off && !(is_small && leaves_much)) return;
    if (predictions_.odom_from_resting) rest_ = motions_.size();
    motions_.push_back(align_tracks(rest.inverse(), true));
  }

  /// Whether no motion has been found, or only that of what is fixed to the camera.
  [[nodiscard]] bool is_poor() const {
    return std::ranges::none_of(motions_, [&](const Localization& motion) {
      return motion.inliers >= 4 * kMinOrbInliers && !is_at_rest(motion);
    });
  }

  Localization choose() && {
    if (motions_.empty()) return {};
    Localization& winner = rest_ && is_behind(motions_[*rest_], best()) ? motions_[*rest_] : best();
    for (const Localization& rival : motions_) {
      if (&rival != &winner) allow_for(rival, winner);
    }
    return std::move(winner);
  }

 private:
  Localization& best() {
    return *std::ranges::max_element(motions_, {},
                                     [&](const Localization& motion) { return score(motion); });
  }

  void match_descriptors(const Pose& camera_from_odom, const OrbSearch& extent,
                         OrbFeatures& features) {
    const Eigen::Matrix3d information =
        (Eigen::Vector3d(1, 1, 0) / (kCornerSigmaPx * kCornerSigmaPx)).asDiagonal();
    const std::size_t stride = std::max<std::size_t>(1, tracks_.size() / extent.tracks);
    matches_.clear();
    matched_.clear();
    for (std::size_t i = 0; i < tracks_.size(); i += stride) {
      const FarPoint point_in_odom = tracks_[i].point_in_odom();
      const FarPoint point = camera_from_odom * point_in_odom;
      const bool is_anywhere = &extent == &kWholeSearch;
      if (!is_anywhere && !StereoCamera::in_front(point)) continue;
      const auto pixel =
          is_anywhere ? features.match(tracks_[i].latest().descriptor, Eigen::Vector2d::Zero(),
                                       extent.radius_share_of_width *
                                           std::max(camera_.left.width, camera_.left.height))
                      : features.match(expected_look(tracks_[i], point),
                                       camera_.left.project(point.direction),
                                       extent.radius_share_of_width * camera_.left.width);
      if (!pixel) continue;
      matches_.push_back({point_in_odom, {pixel->x(), pixel->y(), 0}, information});
      matched_.push_back(i);
    }
  }

  [[nodiscard]] OrbDescriptor expected_look(const Track& track, const FarPoint& point) const {
    constexpr double kToleratedScale = 1.25;
    const std::optional<EarlierView>& keyframe = predictions_.keyframe;
    const OrbDescriptor& seen = track.latest().descriptor;
    if (!keyframe) return seen;
    const double scale =
        (keyframe->camera_from_odom * track.point_in_odom()).direction.z() / point.direction.z();
    if (!(scale > kToleratedScale || (scale > 0 && scale < 1 / kToleratedScale))) return seen;
    return describe_magnified(*keyframe->image, track.latest().left.pixel, scale).value_or(seen);
  }

  /// Removes the matches that agree with the pose. False if a known motion explains them already.
  bool take_matches_of(const Pose& camera_from_odom) {
    constexpr double kSameMotionShare = 0.8;
    std::vector<int> explained(motions_.size());
    std::size_t kept = 0;
    for (std::size_t i = 0; i < matches_.size(); ++i) {
      if (!agrees(camera_, camera_from_odom, matches_[i])) {
        matches_[kept] = matches_[i];
        matched_[kept++] = matched_[i];
        continue;
      }
      for (std::size_t known = 0; known < motions_.size(); ++known) {
        if (motions_[known].sightings[matched_[i]]) ++explained[known];
      }
    }
    const double enough = kSameMotionShare * static_cast<double>(matches_.size() - kept);
    matches_.resize(kept);
    matched_.resize(kept);
    return std::ranges::none_of(explained, [&](int count) { return count >= enough; });
  }

  /// After a long step the rough pose finds only the distant tracks. They make it good enough to
  /// find nearer ones, and so on. An exact pose is refined only by the tracks that fit it already.
  [[nodiscard]] Localization align_tracks(Pose pose, bool is_exact = false) const {
    constexpr int kMaxRounds = 5;
    constexpr double kSettledPx = 1;
    Localization result;
    result.sightings.resize(tracks_.size());
    std::vector<PointMatch> matches;
    std::vector<std::size_t> found;
    for (int round = 0; round < kMaxRounds; ++round) {
      const std::size_t found_before = found.size();
      for (std::size_t i = 0; i < tracks_.size(); ++i) {
        std::optional<Sighting>& sighting = result.sightings[i];
        if (sighting) continue;
        sighting = tracks_[i].find(camera_, pose, images_);
        if (!sighting) continue;
        matches.push_back(tracks_[i].match(camera_, pose, *sighting));
        found.push_back(i);
      }
      if (found.size() == found_before) break;
      std::vector<PointMatch> fitting;
      if (is_exact) {
        std::ranges::copy_if(matches, std::back_inserter(fitting), [&](const PointMatch& match) {
          return squared_error(camera_, pose, match) < kMaxInlierSquaredError;
        });
      }
      const Pose before =
          std::exchange(pose, refine_pose(camera_, pose, is_exact ? fitting : matches));
      if (static_cast<double>(found.size()) >
              kConvincingShare * static_cast<double>(tracks_.size()) ||
          flow_px(camera_.left, tracks_, pose.inverse(), before.inverse()) < kSettledPx)
        break;
    }
    result.camera_from_odom = pose;
    result.covariance = refined_pose_covariance(camera_, pose, matches);
    for (std::size_t i = 0; i < found.size(); ++i) {
      std::optional<Sighting>& sighting = result.sightings[found[i]];
      if (squared_error(camera_, pose, matches[i]) < kMaxInlierSquaredError) {
        ++result.inliers;
      } else if (sighting) {
        result.outliers.emplace_back(found[i], *sighting);
        sighting.reset();
      }
    }
    return result;
  }

  [[nodiscard]] bool is_at_rest(const Localization& motion) const {
    int unmoved = 0;
    motion.for_each_found([&](std::size_t i, const Sighting& seen) {
      if ((seen.left.pixel - tracks_[i].latest().left.pixel).squaredNorm() < 1) ++unmoved;
    });
    return 2 * unmoved > motion.inliers;
  }

  /// Whether the tracks of `rest` alone reach clearly further than those of `motion` alone. If a
  /// standing camera had set off, only its own body would have stayed put, and that is near.
  [[nodiscard]] bool is_behind(const Localization& rest, const Localization& motion) const {
    constexpr double kClearlyFurther = 1.25;
    std::vector<const Track*> staying;
    std::vector<const Track*> moving;
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
      if (rest.sightings[i].has_value() == motion.sightings[i].has_value() ||
          !tracks_[i].has_depth(camera_))
        continue;
      (rest.sightings[i] ? staying : moving).push_back(&tracks_[i]);
    }
    return std::ssize(staying) >= kMinOrbInliers &&
           kClearlyFurther * background_nearness(staying, rest.camera_from_odom) <
               background_nearness(moving, rest.camera_from_odom);
  }

  /// Without the tracks that also follow `other`.
  [[nodiscard]] double votes_for(const Localization& motion,
                                 const Localization* other = nullptr) const {
    double sum = 0;
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
      if (motion.sightings[i] && (other == nullptr || !other->sightings[i])) sum += votes_[i];
    }
    return sum;
  }

  /// From 0 to 1, which it also is without an IMU.
  [[nodiscard]] double inertial_agreement(const Localization& motion) const {
    if (!predictions_.inertial) return 1;
    const double miss = inertial_miss(camera_.left, tracks_, *predictions_.inertial,
                                      motion.camera_from_odom.inverse());
    return 1 / (1 + std::pow(miss, 4));
  }

  /// From 1 for a motion that nothing predicted, to 2. An IMU knows far better what the camera did.
  [[nodiscard]] double continuity(const Localization& motion) const {
    constexpr double kFavourOfImu = 30;
    if (predictions_.inertial) return 1 + kFavourOfImu * inertial_agreement(motion);
    double best = 1;
    if (!predictions_.has_evidence) return best;
    for (const Pose& predicted : predictions_.odom_from_camera) {
      const double miss =
          flow_px(camera_.left, tracks_, motion.camera_from_odom.inverse(), predicted) /
          (kNearSearch.radius_share_of_width * camera_.left.width);
      best = std::max(best, 1 + 1 / (1 + miss * miss));
    }
    return best;
  }

  /// Outliers count a little, since a knocked rig turns all tracks into outliers.
  [[nodiscard]] double score(const Localization& motion) const {
    if (motions_.size() == 1) return 1;
    double sum = motion.inliers < kMinOrbInliers ? 0 : votes_for(motion);
    for (const auto& outlier : motion.outliers) sum += votes_[outlier.first] / 10;
    return sum * continuity(motion);
  }

  void allow_for(const Localization& rival, Localization& best) const {
    constexpr double kSeriousShare = 0.5;
    constexpr double kDifferentPx = 2;
    int own_tracks = 0;
    for (std::size_t i = 0; i < tracks_.size(); ++i)
      own_tracks += rival.sightings[i] && !best.sightings[i] ? 1 : 0;
    const double odds = votes_for(rival, &best) * continuity(rival) /
                        std::max(votes_for(best, &rival) * continuity(best), 1e-9);
    if (own_tracks < 2 * kMinOrbInliers || odds < kSeriousShare ||
        flow_px(camera_.left, tracks_, best.camera_from_odom.inverse(),
                rival.camera_from_odom.inverse()) < kDifferentPx)
      return;
    const Twist apart = twist_of(best.camera_from_odom * rival.camera_from_odom.inverse());
    const Twist turn_first = (Twist() << apart.tail<3>(), apart.head<3>()).finished();
    best.covariance += odds / (1 + odds) * turn_first * turn_first.transpose();
    best.is_contested = true;
  }

  const StereoCamera& camera_;
  const PosePredictions& predictions_;
  const std::vector<Track>& tracks_;
  const StereoPyramid& images_;
  bool is_last_resort_ = false;
  std::vector<double> votes_;
  std::vector<PointMatch> matches_;
  std::vector<std::size_t> matched_;  ///< The track of each match.
  std::vector<Localization> motions_;
  std::optional<std::size_t> rest_;  ///< The motion of a camera that goes on standing.
};

}  // namespace

double inertial_miss(const Camera& camera, const std::vector<Track>& tracks,
                     const InertialPrediction& predicted, const Pose& odom_from_camera) {
  constexpr double kSigmas = 3;
  constexpr double kLeastPx = 2;
  const PoseError sigmas = predicted.covariance.diagonal().cwiseSqrt();
  const Pose error = pose_of((Twist() << sigmas.tail<3>(), sigmas.head<3>()).finished());
  const Pose& expected = predicted.odom_from_camera;
  return flow_px(camera, tracks, expected, odom_from_camera) /
         (kLeastPx + kSigmas * flow_px(camera, tracks, expected, expected * error));
}

Localization localize(const StereoCamera& camera, const PosePredictions& predictions,
                      const std::vector<Track>& tracks, const StereoPyramid& images,
                      OrbFeatures& features) {
  if (tracks.empty()) return {};
  MotionSearch motions(camera, predictions, tracks, images);
  const auto search_around_predictions = [&](const OrbSearch& extent) {
    return std::ranges::any_of(predictions.odom_from_camera, [&](const Pose& predicted) {
      return motions.search(predicted.inverse(), extent, features);
    });
  };
  const bool is_found = search_around_predictions(kNearSearch) ||
                        search_around_predictions(kWideSearch) ||
                        search_around_predictions(kWholeSearch);
  motions.try_rest();
  if (is_found) return std::move(motions).choose();

  // Where descriptors fail, the patches may still be found.
  const Pose predicted = predictions.odom_from_camera.front().inverse();
  if (motions.is_poor() || predictions.inertial) motions.try_pose(predicted);
  // A long step along the view changes every point's size, so such steps are guessed, by their
  // share of the usual depth.
  for (const double share : {0.2, 0.4, -0.3}) {
    if (!motions.is_poor() || !predictions.keyframe) break;
    const double step_m = share * usual_distance_m(tracks, predictions.keyframe->camera_from_odom);
    motions.search(Eigen::Translation3d(0, 0, -step_m) * predicted, kWideSearch, features);
  }
  return std::move(motions).choose();
}

}  // namespace cairn
