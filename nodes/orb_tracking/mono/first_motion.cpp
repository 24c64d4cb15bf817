#include "nodes/orb_tracking/mono/first_motion.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "nodes/orb_tracking/ground_plane.h"

namespace cairn {
namespace {

constexpr double kFirstSearchShareOfWidth = 0.12;
constexpr std::size_t kMinFirstMatches = 30;
constexpr double kStillPx = 0.5;
constexpr double kStandingShare = 0.8;
constexpr double kMinFittingShare = 0.7;
constexpr double kTrialStepM = 0.2;
constexpr int kFirstIterations = 20;

struct FirstMatch {
  const Track* track = nullptr;
  Eigen::Vector2d pixel;
};

std::vector<FirstMatch> match_unranged(const Camera& camera, const std::vector<Track>& tracks,
                                       const Pyramid& image, OrbFeatures& features) {
  std::vector<FirstMatch> matches;
  for (const Track& track : tracks) {
    const auto corner = features.match(track.latest().descriptor, track.latest().left.pixel,
                                       kFirstSearchShareOfWidth * camera.width);
    if (!corner) continue;
    if (const auto pixel = track.find_near(camera, image, *corner))
      matches.push_back({&track, *pixel});
  }
  return matches;
}

KeyframeWindow adjust_two_views(const Camera& camera, const Pose& start_from_odom,
                                const Pose& guess, const std::vector<FirstMatch>& matches) {
  KeyframeWindow views(camera);
  views.add_keyframe(start_from_odom);
  for (const auto& [track, pixel] : matches) {
    views.observe(track->id(), track->point_in_odom(), track->latest().left.pixel);
  }
  views.add_keyframe(guess);
  for (const auto& [track, pixel] : matches)
    views.observe(track->id(), track->point_in_odom(), pixel);
  views.adjust(kFirstIterations);
  return views;
}

/// Two views fit just as well with the step reversed and every point behind the camera.
std::ptrdiff_t count_points_ahead(const KeyframeWindow& views) {
  constexpr double kInverseDepthNoise = 0.01;
  return std::ranges::count_if(views.ranged_points(), [](const FarPoint& point) {
    return point.inverse_depth > -kInverseDepthNoise;
  });
}

/// A long step distorts the ground too much for descriptors. Its direction is known by now, so this
/// tries lengths, with each track's patch warped as if it lay on the ground. Adds the matches of
/// the best length, and returns its camera_from_odom.
Pose sweep_step(const Camera& camera, const Pose& start_from_odom, const Pose& camera_from_odom,
                const std::vector<const Track*>& tracks, const StereoPyramid& images,
                std::vector<FirstMatch>& matches) {
  constexpr int kLengths = 30;
  constexpr double kShortestM = 0.1;
  constexpr double kGrowth = 1.12;
  Pose camera_from_start = camera_from_odom * start_from_odom.inverse();
  const Eigen::Vector3d direction = camera_from_start.translation().normalized();
  Pose best_pose = camera_from_odom;
  std::vector<FirstMatch> best;
  for (int length = 0; length < kLengths; ++length) {
    camera_from_start.translation() = kShortestM * std::pow(kGrowth, length) * direction;
    const Pose trial = camera_from_start * start_from_odom;
    std::vector<FirstMatch> found;
    for (const Track* track : tracks) {
      if (const auto seen = track->find({camera}, trial, images))
        found.push_back({track, seen->left.pixel});
    }
    if (found.size() <= best.size()) continue;
    best = std::move(found);
    best_pose = trial;
  }
  matches.insert(matches.end(), best.begin(), best.end());
  return best_pose;
}

}  // namespace

FirstMotion find_first_motion(const Camera& camera, const Pose& start_from_odom,
                              const std::vector<Track>& tracks, const StereoPyramid& images,
                              OrbFeatures& features) {
  std::vector<FirstMatch> matches = match_unranged(camera, tracks, images.left, features);
  FirstMotion motion{.matches = static_cast<int>(matches.size())};
  if (matches.size() < kMinFirstMatches) return motion;
  const auto still = std::ranges::count_if(matches, [](const FirstMatch& match) {
    return (match.pixel - match.track->latest().left.pixel).norm() < kStillPx;
  });
  motion.standing = static_cast<double>(still) > kStandingShare * motion.matches;
  if (motion.standing) return motion;

  auto best = static_cast<std::ptrdiff_t>(kMinFittingShare * motion.matches);
  const std::array<Eigen::Vector3d, 4> directions{{{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}}};
  for (const Eigen::Vector3d& in_body : directions) {
    const Eigen::Vector3d step =
        kTrialStepM * camera.body_from_camera.linear().transpose() * in_body;
    KeyframeWindow views = adjust_two_views(camera, start_from_odom,
                                            Eigen::Translation3d(-step) * start_from_odom, matches);
    if (const std::ptrdiff_t ahead = count_points_ahead(views); ahead > best) {
      best = ahead;
      motion.views = std::move(views);
    }
  }
  if (motion.views && !fit_ground(camera, motion.views->ranged_points())) {
    const Pose camera_from_odom = motion.views->camera_from_odom();
    std::vector<const Track*> unmatched;
    for (const Track& track : tracks) {
      if (!motion.views->contains(track.id())) unmatched.push_back(&track);
    }
    const Pose guess =
        sweep_step(camera, start_from_odom, camera_from_odom, unmatched, images, matches);
    motion.views = adjust_two_views(camera, start_from_odom, guess, matches);
  }
  return motion;
}

}  // namespace cairn
