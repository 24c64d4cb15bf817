#include "nodes/orb_tracking/track.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include <utility>
#include "nodes/orb_tracking/features/sensed_depth.h"
#include "nodes/orb_tracking/features/stereo_search.h"

namespace cairn {
namespace {

constexpr double kMinCorrelation = 0.9;
constexpr double kMaxPixelSigmaPx = 0.8;
constexpr double kMaxRowErrorPx = 1.5;
constexpr double kMinDisparityPx = -1;
constexpr double kMaxDisparityShareOfWidth = 0.15;
constexpr int kMaxVerifiedBits = 80;
constexpr double kMaxStretch = 1.4;
// What the images' noise does not explain: calibration, curved surfaces, the anchor's pose.
constexpr double kPixelFloorPx = 0.15;
constexpr double kDepthDriftShare = 0.002;

bool is_sharp(const Alignment& alignment) {
  return alignment.correlation > kMinCorrelation &&
         alignment.covariance.trace() < kMaxPixelSigmaPx * kMaxPixelSigmaPx;
}

/// Drops a right pixel that is no stereo match.
void check_stereo_match(const StereoCamera& camera, Sighting& sighting) {
  sighting.rectify(camera);
  if (!sighting.right ||
      (is_sharp(*sighting.right) && std::abs(sighting.row_error_px) < kMaxRowErrorPx &&
       sighting.disparity_px > kMinDisparityPx))
    return;
  sighting.right.reset();
  sighting.rectify(camera);
}

/// With the surface taken to face the camera. Requires a point in front of it.
double correlation_at(const Patch& patch, const Camera& camera, const GreyView& image,
                      const FarPoint& point) {
  const auto seen = patch.compare(
      image, {.centre = camera.project(point.direction).cast<float>(),
              .linear = Eigen::Matrix2f::Identity() / static_cast<float>(point.direction.z())});
  return seen ? seen->correlation : 0;
}

/// The inverse depth at which the patch clearly looks most like the image.
std::optional<double> search_epipolar_line(const Patch& patch, const Camera& camera,
                                           const GreyView& image, const Pose& view_from_anchor,
                                           FarPoint point) {
  constexpr double kStepPx = 1.5;
  constexpr int kMaxSteps = 80;
  constexpr double kMinRoughCorrelation = 0.7;
  constexpr double kMaxShareOfRivalError = 0.6;
  const double max_inverse_depth = std::exchange(point.inverse_depth, 0);
  std::vector<std::pair<double, double>> scores;
  while (point.inverse_depth < max_inverse_depth && std::ssize(scores) < kMaxSteps) {
    const FarPoint seen = view_from_anchor * point;
    if (!StereoCamera::in_front(seen)) break;
    scores.emplace_back(correlation_at(patch, camera, image, seen), point.inverse_depth);
    const double px_per_unit = StereoCamera{camera}.depth_jacobian(view_from_anchor, point).norm();
    point.inverse_depth += kStepPx / std::max(px_per_unit, 1e-9);
  }
  const auto best = std::ranges::max_element(scores);
  if (best == scores.end() || best->first < kMinRoughCorrelation) return std::nullopt;
  for (auto rival = scores.begin(); rival != scores.end(); ++rival) {
    if (std::abs(rival - best) > 3 && 1 - best->first > kMaxShareOfRivalError * (1 - rival->first))
      return std::nullopt;
  }
  return best->second;
}

/// The point's descriptor, if it confirms the `known` one.
std::optional<OrbDescriptor> verify(const OrbDescriptor& known, const Pyramid& image,
                                    const Eigen::Vector2d& pixel) {
  const Eigen::Vector2i place = coarse_from_fine(pixel);
  if (!can_describe(image.coarse(), place)) return std::nullopt;
  const OrbDescriptor seen = describe(image.coarse(), place);
  if (hamming_distance(known, seen) <= kMaxVerifiedBits) return seen;
  // Where the centroid is close to the corner, its direction jumps about.
  const OrbDescriptor unturned = describe(image.coarse(), place, known.direction);
  if (hamming_distance(known, unturned) <= kMaxVerifiedBits) return seen;
  return std::nullopt;
}

double disparity_variance(const Alignment& right) {
  return right.covariance(0, 0) + kDisparityFloorPx * kDisparityFloorPx;
}

Eigen::Matrix3d measurement_information(const Sighting& sighting) {
  const Eigen::Matrix2d floor = kPixelFloorPx * kPixelFloorPx * Eigen::Matrix2d::Identity();
  Eigen::Matrix3d information = Eigen::Matrix3d::Zero();
  information.topLeftCorner<2, 2>() = (sighting.left.covariance + floor).inverse();
  if (sighting.right) information(2, 2) = 1 / disparity_variance(*sighting.right);
  return information;
}

/// The stereo match that a depth sensor's reading stands for.
std::optional<Alignment> sensed_match(const StereoCamera& camera, const DepthView& depth,
                                      const Eigen::Vector2d& pixel) {
  const std::optional<Surface> surface =
      sensed_surface(depth, camera.left, pixel, camera.inverse_depth(kDisparityFloorPx));
  if (!surface) return std::nullopt;
  return Alignment{camera.right_pixel(pixel, surface->inverse_depth * camera.disparity_at_1m_px()),
                   Eigen::Matrix2d::Zero(), surface->slant, Eigen::Matrix2d::Identity(), 1};
}

std::optional<Alignment> stereo_match(const StereoCamera& camera, const StereoPyramid& images,
                                      const Patch& patch, const Eigen::Vector2d& pixel,
                                      double shift_px) {
  const double rough_px = camera.rectify(pixel, pixel - Eigen::Vector2d(shift_px, 0)).x();
  const Surface guess{camera.left.ray(pixel), camera.inverse_depth(rough_px), Slant{}};
  return align_surface(patch, guess, camera.left, camera.right_from_left, images.right.fine(),
                       camera.right_pixel(pixel, rough_px));
}

bool is_overstretched(const Eigen::Matrix2d& stretch) {
  const Eigen::Array2d lengths = stretch.colwise().norm();
  return lengths.maxCoeff() > kMaxStretch || lengths.minCoeff() < 1 / kMaxStretch;
}

}  // namespace

void Sighting::rectify(const StereoCamera& camera) {
  const Eigen::Vector2d rectified =
      right ? camera.rectify(left.pixel, right->pixel) : Eigen::Vector2d::Zero();
  disparity_px = rectified.x();
  row_error_px = rectified.y();
}

std::optional<Track> Track::start(std::uint32_t id, const StereoCamera& camera,
                                  const Pose& odom_from_camera, const StereoPyramid& images,
                                  const Eigen::Vector2i& corner) {
  const Eigen::Vector2d pixel = fine_from_coarse(corner);
  const std::optional<double> shift_px =
      images.depth
          ? 0
          : search_disparity(images, corner, coarse_from_fine(camera.right_pixel(pixel, 0)),
                             static_cast<int>(kMaxDisparityShareOfWidth * camera.left.width));
  if (!shift_px) return std::nullopt;
  const std::optional<Patch> patch = Patch::cut(images.left.fine(), pixel);
  if (!patch) return std::nullopt;

  const std::optional<Alignment> right =
      images.depth ? sensed_match(camera, *images.depth, pixel)
                   : stereo_match(camera, images, *patch, pixel, *shift_px);
  if (!right) return std::nullopt;
  Sighting first{{pixel, right->covariance, right->slant, Eigen::Matrix2d::Identity(), 1},
                 right,
                 describe(images.left.coarse(), corner)};
  check_stereo_match(camera, first);
  if (!first.right || !(images.depth || verify(first.descriptor, images.right, right->pixel)))
    return std::nullopt;

  Track track;
  track.id_ = id;
  track.odom_from_anchor_ = odom_from_camera;
  track.surface_ = {camera.left.ray(pixel), camera.inverse_depth(first.disparity_px), right->slant};
  track.inverse_depth_variance_ =
      disparity_variance(*right) / std::pow(camera.disparity_at_1m_px(), 2);
  track.latest_ = first;
  track.patch_ = *patch;
  return track;
}

std::optional<Track> Track::start_by_motion(std::uint32_t id, const StereoCamera& camera,
                                            const Pose& odom_from_camera, const Pyramid& image,
                                            const Eigen::Vector2i& corner,
                                            const EarlierView& earlier, double max_inverse_depth) {
  constexpr double kMaxEpipolarErrorPx = 1;
  std::optional<Track> track =
      start_unranged(id, camera.left, odom_from_camera, image, corner, Plane::Zero());
  if (!track) return std::nullopt;
  const Pose earlier_from_anchor = earlier.camera_from_odom * odom_from_camera;
  Surface& surface = track->surface_;
  const std::optional<double> rough =
      search_epipolar_line(track->patch_, camera.left, earlier.image->fine(), earlier_from_anchor,
                           {surface.ray, max_inverse_depth});
  if (!rough) return std::nullopt;
  surface.inverse_depth = *rough;
  const auto expected = [&]() -> Eigen::Vector2d {
    return camera.project(earlier_from_anchor * track->point_in_anchor()).head<2>();
  };
  const std::optional<Alignment> seen = align_surface(
      track->patch_, surface, camera.left, earlier_from_anchor, earlier.image->fine(), expected());
  if (!seen || !is_sharp(*seen)) return std::nullopt;

  const Eigen::Vector2d jacobian =
      camera.depth_jacobian(earlier_from_anchor, track->point_in_anchor()).head<2>();
  const Eigen::Vector2d weighted =
      measurement_information({*seen, std::nullopt, {}}).topLeftCorner<2, 2>() * jacobian;
  track->inverse_depth_variance_ =
      1 / (jacobian.dot(weighted) + std::pow(max_inverse_depth / 2, -2));
  surface.inverse_depth += track->inverse_depth_variance_ * weighted.dot(seen->pixel - expected());
  surface.slant = seen->slant;
  if ((seen->pixel - expected()).norm() > kMaxEpipolarErrorPx) return std::nullopt;
  return track;
}

std::optional<bool> Track::is_fixed_to_camera(const Camera& camera,
                                              const EarlierView& earlier) const {
  constexpr double kMinShiftPx = 2;
  constexpr double kMinLikeness = 0.4;
  const double in_place = correlation_at(patch_, camera, earlier.image->fine(), point_in_anchor());
  if (in_place < kMinLikeness) return false;
  const FarPoint moved = earlier.camera_from_odom * point_in_odom();
  if (!StereoCamera::in_front(moved)) return true;
  if ((camera.project(moved.direction) - latest_.left.pixel).norm() <= kMinShiftPx)
    return std::nullopt;
  return in_place > correlation_at(patch_, camera, earlier.image->fine(), moved);
}

void Track::range_again(const StereoCamera& camera, const Pose& keyframe_from_odom) {
  latest_.rectify(camera);
  if (!latest_.right) return;
  move_to(keyframe_from_odom.inverse() * FarPoint{camera.left.ray(latest_.left.pixel),
                                                  camera.inverse_depth(latest_.disparity_px)});
}

std::optional<Track> Track::start_unranged(std::uint32_t id, const Camera& camera,
                                           const Pose& odom_from_camera, const Pyramid& image,
                                           const Eigen::Vector2i& corner, const Plane& ground) {
  constexpr double kFarInverseDepth = 0.06;
  constexpr double kInverseDepthSigma = 0.2;
  const Eigen::Vector2d pixel = fine_from_coarse(corner);
  const std::optional<Patch> patch = Patch::cut(image.fine(), pixel);
  if (!patch) return std::nullopt;
  const Eigen::Vector3d ray = camera.ray(pixel);

  Track track;
  track.id_ = id;
  track.odom_from_anchor_ = odom_from_camera;
  track.surface_ = ground.dot(ray) > kFarInverseDepth
                       ? Surface{ray, ground.dot(ray), Slant{.slope = ground.head<2>()}}
                       : Surface{ray, kFarInverseDepth, Slant{}};
  track.inverse_depth_variance_ = kInverseDepthSigma * kInverseDepthSigma;
  const Alignment left{pixel, Eigen::Matrix2d::Zero(), track.surface_.slant,
                       Eigen::Matrix2d::Identity(), 1};
  track.latest_ = {left, std::nullopt, describe(image.coarse(), corner)};
  track.patch_ = *patch;
  return track;
}

void Track::move_to(const FarPoint& point_in_odom) {
  const FarPoint point = odom_from_anchor_.inverse() * point_in_odom;
  if (!StereoCamera::in_front(point)) return;
  surface_.ray = point.direction / point.direction.z();
  surface_.inverse_depth = point.inverse_depth / point.direction.z();
}

void Track::rescale(const Eigen::Vector3d& centre, double factor) {
  odom_from_anchor_.translation() = centre + factor * (odom_from_anchor_.translation() - centre);
  surface_.inverse_depth /= factor;
  surface_.slant.slope /= factor;
  inverse_depth_variance_ /= factor * factor;
}

std::optional<Sighting> Track::find(const StereoCamera& camera, const Pose& camera_from_odom,
                                    const StereoPyramid& images) const {
  const Pose camera_from_anchor = camera_from_odom * odom_from_anchor_;
  const FarPoint point = camera_from_anchor * point_in_anchor();
  if (!StereoCamera::in_front(point)) return std::nullopt;
  const Eigen::Vector3d expected = camera.project(point);
  const std::optional<Alignment> left = align_surface(
      patch_, surface_, camera.left, camera_from_anchor, images.left.fine(), expected.head<2>());
  if (!left || !is_sharp(*left) || images.mask.hides(left->pixel)) return std::nullopt;
  auto descriptor = verify(latest_.descriptor, images.left, left->pixel);
  // A descriptor does not survive a large step towards its point, but the warped patch does.
  const Eigen::Vector2i place = coarse_from_fine(left->pixel);
  if (!descriptor && is_overstretched(left->stretch * latest_.left.stretch.inverse()) &&
      can_describe(images.left.coarse(), place)) {
    descriptor = describe(images.left.coarse(), place);
  }
  if (!descriptor) return std::nullopt;
  Sighting sighting{*left, std::nullopt, *descriptor};
  if (!images.has_right) return sighting;
  if (images.depth) {
    sense_depth(camera, *images.depth, expected.z(), sighting);
    return sighting;
  }

  const Surface surface{surface_.ray, surface_.inverse_depth, left->slant};
  sighting.right = align_surface(
      patch_, surface, camera.left, camera.right_from_left * camera_from_anchor,
      images.right.fine(),
      camera.right_pixel(left->pixel, expected.z()) + Eigen::Vector2d(0, latest_.row_error_px));
  check_stereo_match(camera, sighting);
  return sighting;
}

/// Beside an edge, the sensor may show the other surface. The track then goes on without a depth.
void Track::sense_depth(const StereoCamera& camera, const DepthView& depth, double expected_px,
                        Sighting& sighting) const {
  constexpr double kMaxSigmas = 4;
  constexpr double kMaxShare = 0.05;
  sighting.right = sensed_match(camera, depth, sighting.left.pixel);
  if (sighting.right) sighting.right->slant = sighting.left.slant;  // That one is the anchor's.
  sighting.rectify(camera);
  const double sigma_px = std::hypot(
      kDisparityFloorPx, camera.disparity_at_1m_px() * std::sqrt(inverse_depth_variance_));
  sighting.belies_depth = sighting.right && std::abs(sighting.disparity_px - expected_px) >
                                                kMaxSigmas * sigma_px + kMaxShare * expected_px;
  if (sighting.belies_depth) sighting.right.reset();
  sighting.rectify(camera);
}

std::optional<Eigen::Vector2d> Track::find_near(const Camera& camera, const Pyramid& image,
                                                const Eigen::Vector2d& guess) const {
  const auto found = align_surface(patch_, surface_, camera, Pose::Identity(), image.fine(), guess);
  if (!found || !is_sharp(*found)) return std::nullopt;
  return found->pixel;
}

PointMatch Track::match(const StereoCamera& camera, const Pose& camera_from_odom,
                        const Sighting& sighting) const {
  // The depth is marginalised out: a residual that another depth would explain counts less.
  const Eigen::Vector3d jacobian =
      camera.depth_jacobian(camera_from_odom * odom_from_anchor_, point_in_anchor());
  const Eigen::Matrix3d information = measurement_information(sighting);
  const Eigen::Vector3d weighted = information * jacobian;
  const double depth_information = 1 / inverse_depth_variance_ + jacobian.dot(weighted);
  return {point_in_odom(), sighting.measurement(),
          information - weighted * weighted.transpose() / depth_information};
}

void Track::update(const StereoCamera& camera, const Pose& camera_from_odom,
                   const StereoPyramid& images, const Sighting& sighting) {
  const Pose camera_from_anchor = camera_from_odom * odom_from_anchor_;
  const Eigen::Vector3d jacobian = camera.depth_jacobian(camera_from_anchor, point_in_anchor());
  const Eigen::Vector3d weighted = measurement_information(sighting) * jacobian;
  const Eigen::Vector3d innovation =
      sighting.measurement() - camera.project(camera_from_anchor * point_in_anchor());
  inverse_depth_variance_ = 1 / (1 / inverse_depth_variance_ + jacobian.dot(weighted));
  surface_.inverse_depth += inverse_depth_variance_ * weighted.dot(innovation);
  inverse_depth_variance_ += std::pow(kDepthDriftShare * surface_.inverse_depth, 2);

  // Every view shares the patch's own noise, so old evidence of the slant must fade.
  const Slant& slant = sighting.right ? sighting.right->slant : sighting.left.slant;
  surface_.slant = {slant.slope, (slant.information + Slant{}.information) / 2};
  latest_ = sighting;
  if (is_overstretched(sighting.left.stretch)) {
    move_anchor(camera, camera_from_odom, images.left.fine());
  }
}

void Track::move_anchor(const StereoCamera& camera, const Pose& camera_from_odom,
                        const GreyView& image) {
  const std::optional<Patch> patch = Patch::cut(image, latest_.left.pixel);
  if (!patch) return;
  const Pose camera_from_anchor = camera_from_odom * odom_from_anchor_;
  // A plane q holds the points X with q . X = 1.
  const Eigen::Vector2d& slope = surface_.slant.slope;
  const Eigen::Vector3d plane_in_anchor(slope.x(), slope.y(),
                                        surface_.inverse_depth - slope.dot(surface_.ray.head<2>()));
  const Eigen::Vector3d turned = camera_from_anchor.linear() * plane_in_anchor;
  const Eigen::Vector3d plane = turned / (1 + turned.dot(camera_from_anchor.translation()));
  const double depth_ratio = (camera_from_anchor * point_in_anchor()).direction.z();

  surface_ = {camera.left.ray(latest_.left.pixel), surface_.inverse_depth / depth_ratio,
              Slant{.slope = plane.head<2>()}};
  inverse_depth_variance_ /= std::pow(depth_ratio, 4);
  odom_from_anchor_ = camera_from_odom.inverse();
  patch_ = *patch;
}

}  // namespace cairn
