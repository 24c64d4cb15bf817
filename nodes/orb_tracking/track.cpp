#include "nodes/orb_tracking/track.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "nodes/orb_tracking/stereo_search.h"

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
constexpr double kDisparityFloorPx = 0.15;
constexpr double kDepthDriftShare = 0.002;

bool is_sharp(const Alignment& alignment) {
  return alignment.correlation > kMinCorrelation &&
         alignment.covariance.trace() < kMaxPixelSigmaPx * kMaxPixelSigmaPx;
}

bool is_stereo_pair(const Eigen::Vector2d& left, const Alignment& right) {
  return is_sharp(right) && std::abs(right.pixel.y() - left.y()) < kMaxRowErrorPx &&
         left.x() - right.pixel.x() > kMinDisparityPx;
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

bool is_overstretched(const Eigen::Matrix2d& stretch) {
  const Eigen::Array2d lengths = stretch.colwise().norm();
  return lengths.maxCoeff() > kMaxStretch || lengths.minCoeff() < 1 / kMaxStretch;
}

}  // namespace

std::optional<Track> Track::start(std::uint32_t id, const StereoCamera& camera,
                                  const Pose& odom_from_camera, const StereoPyramid& images,
                                  const Eigen::Vector2i& corner) {
  const std::optional<double> rough = search_disparity(
      images, corner, static_cast<int>(kMaxDisparityShareOfWidth * camera.left.width));
  if (!rough) return std::nullopt;
  const Eigen::Vector2d pixel = fine_from_coarse(corner);
  const std::optional<Patch> patch = Patch::cut(images.left.fine(), pixel);
  if (!patch) return std::nullopt;
  const Surface guess{camera.left.ray(pixel), camera.inverse_depth(*rough), Slant{}};
  const std::optional<Alignment> right =
      align_surface(*patch, guess, camera.left, camera.right_from_left(), images.right.fine(),
                    pixel - Eigen::Vector2d(*rough, 0));
  if (!right || !is_stereo_pair(pixel, *right)) return std::nullopt;
  const OrbDescriptor descriptor = describe(images.left.coarse(), corner);
  if (!verify(descriptor, images.right, right->pixel)) return std::nullopt;

  Track track;
  track.id_ = id;
  track.odom_from_anchor_ = odom_from_camera;
  track.surface_ = {guess.ray, camera.inverse_depth(pixel.x() - right->pixel.x()), right->slant};
  track.inverse_depth_variance_ =
      disparity_variance(*right) / std::pow(camera.disparity_at_1m_px(), 2);
  const Alignment left{pixel, right->covariance, right->slant, Eigen::Matrix2d::Identity(), 1};
  track.latest_ = {left, right, descriptor};
  track.patch_ = *patch;
  return track;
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
  if (!left || !is_sharp(*left)) return std::nullopt;
  const auto descriptor = verify(latest_.descriptor, images.left, left->pixel);
  if (!descriptor) return std::nullopt;
  if (camera.baseline_m == 0) return Sighting{*left, std::nullopt, *descriptor};

  const Surface surface{surface_.ray, surface_.inverse_depth, left->slant};
  const double row_error = latest_.right ? latest_.right->pixel.y() - latest_.left.pixel.y() : 0;
  std::optional<Alignment> right =
      align_surface(patch_, surface, camera.left, camera.right_from_left() * camera_from_anchor,
                    images.right.fine(), left->pixel + Eigen::Vector2d(-expected.z(), row_error));
  if (right && !is_stereo_pair(left->pixel, *right)) right.reset();
  return Sighting{*left, right, *descriptor};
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
