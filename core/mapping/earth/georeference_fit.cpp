#include "core/mapping/earth/georeference_fit.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

namespace cairn {
namespace {

constexpr double kScaleSigma = 0.03;
constexpr std::size_t kFewestToOutvoteOne = 5;

double middle_of(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// The medians, so that neither a mistyped one nor the date line takes it far away.
GeoPoint central_point(const std::vector<ControlPoint>& points) {
  std::vector<double> latitudes;
  std::vector<double> longitudes;
  std::vector<double> altitudes;
  for (const ControlPoint& point : points) {
    latitudes.push_back(point.on_earth.latitude_deg);
    longitudes.push_back(point.on_earth.longitude_deg);
    if (point.on_earth.altitude_m) altitudes.push_back(*point.on_earth.altitude_m);
  }
  GeoPoint centre{middle_of(latitudes), middle_of(longitudes)};
  if (!altitudes.empty()) centre.altitude_m = middle_of(altitudes);
  return centre;
}

/// Gauss-Newton on q = scale * R * p + t, with priors on the tilt and the scale.
class SimilarityFit {
 public:
  SimilarityFit(const std::vector<ControlPoint>& points, double tilt_sigma_rad,
                double least_noise_m)
      : tilt_sigma_rad_(tilt_sigma_rad), least_noise_m_(least_noise_m) {
    fit_.georeference.origin = central_point(points);
    for (const ControlPoint& point : points) {
      pairs_.push_back({point.in_anchor, east_north_up(fit_.georeference.origin, point.on_earth),
                        point.on_earth.altitude_m.has_value()});
    }
    fit_.residuals.resize(points.size());
    start_from_best_pair();
  }

  GeoreferenceFit solve() {
    constexpr int kIterations = 50;
    for (int i = 0; i < kIterations; ++i) {
      measure();
      step();
    }
    measure();
    return fit_;
  }

 private:
  struct Pair {
    Eigen::Vector3d in_anchor;
    Eigen::Vector3d surveyed;
    bool has_altitude = false;
  };

  [[nodiscard]] Eigen::Vector3d offset_of(const Pair& pair, const Pose& pose) const {
    Eigen::Vector3d offset = pair.surveyed - pose * (fit_.georeference.scale * pair.in_anchor);
    if (!pair.has_altitude) offset.z() = 0;
    return offset;
  }

  /// Each two points give an upright pose. The one that suits most of the others wins.
  void start_from_best_pair() {
    constexpr std::size_t kMostTried = 12;
    const std::size_t stride = pairs_.size() / kMostTried + 1;
    double least_m = std::numeric_limits<double>::infinity();
    for (std::size_t i = 0; i < pairs_.size(); i += stride) {
      for (std::size_t j = i + stride; j < pairs_.size(); j += stride) {
        const Eigen::Vector3d from = pairs_[j].in_anchor - pairs_[i].in_anchor;
        const Eigen::Vector3d to = pairs_[j].surveyed - pairs_[i].surveyed;
        const double yaw = std::atan2(to.y(), to.x()) - std::atan2(from.y(), from.x());
        const Pose pose = Eigen::Translation3d(pairs_[i].surveyed + to / 2) *
                          Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ()) *
                          Eigen::Translation3d(-pairs_[i].in_anchor - from / 2);
        std::vector<double> misses_m;
        misses_m.reserve(pairs_.size());
        for (const Pair& pair : pairs_) misses_m.push_back(offset_of(pair, pose).norm());
        if (const double miss_m = middle_of(misses_m); miss_m < least_m) {
          least_m = miss_m;
          fit_.georeference.east_north_up_from_anchor = pose;
        }
      }
    }
  }

  void mark_outliers() {
    constexpr double kTimesTheMedian = 5;
    constexpr double kHarmlessM = 0.2;
    if (pairs_.size() < kFewestToOutvoteOne) return;
    std::vector<double> across_m;
    std::vector<double> upwards_m{0};
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      across_m.push_back(fit_.residuals[i].offset_m.head<2>().norm());
      if (pairs_[i].has_altitude) upwards_m.push_back(std::abs(fit_.residuals[i].offset_m.z()));
    }
    const double most_across_m = std::max(kTimesTheMedian * middle_of(across_m), kHarmlessM);
    // Surveyors measure an object's foot or its top as often as its centre.
    constexpr double kHarmlessUpwardsM = 3;
    const double most_upwards_m =
        std::max({2 * kTimesTheMedian * middle_of(upwards_m), most_across_m, kHarmlessUpwardsM});
    for (GeoreferenceFit::Residual& residual : fit_.residuals) {
      residual.is_outlier = residual.offset_m.head<2>().norm() > most_across_m ||
                            std::abs(residual.offset_m.z()) > most_upwards_m;
    }
  }

  void measure() {
    for (std::size_t i = 0; i < pairs_.size(); ++i)
      fit_.residuals[i].offset_m =
          offset_of(pairs_[i], fit_.georeference.east_north_up_from_anchor);
    mark_outliers();
    Eigen::Array3d squares = Eigen::Array3d::Zero();
    middle_.setZero();
    double kept = 0;
    double with_altitude = 0;
    for_each_kept([&](const Pair& pair, const Eigen::Vector3d& offset) {
      squares += offset.array().square();
      middle_ += pair.in_anchor;
      ++kept;
      with_altitude += pair.has_altitude ? 1 : 0;
    });
    middle_ /= kept;
    double spread = 0;
    for_each_kept([&](const Pair& pair, const Eigen::Vector3d&) {
      spread += (pair.in_anchor - middle_).head<2>().squaredNorm();
    });
    fit_.spread_m = std::sqrt(spread / kept);
    fit_.horizontal_rms_m = std::sqrt(squares.head<2>().sum() / kept);
    fit_.vertical_rms_m = std::sqrt(squares.z() / std::max(with_altitude, 1.0));
    // Four parameters take up horizontal error, and three vertical. With no altitude to spare, the
    // vertical noise is taken to be twice the horizontal.
    const double across = std::max(squares.head<2>().sum() / std::max(2 * kept - 4, 1.0),
                                   least_noise_m_ * least_noise_m_);
    variances_ = {across, across, (squares.z() + 4 * across) / std::max(with_altitude - 2, 1.0)};
    // A map's drift and a receiver's errors change slowly, so more points do not average them away.
    constexpr double kIndependentPoints = 10;
    variances_ *= std::max(kept / kIndependentPoints, 1.0);
  }

  /// The unknowns are a turn about the points' middle, a shift, and the logarithm of the scale.
  void step() {
    Pose& pose = fit_.georeference.east_north_up_from_anchor;
    double& scale = fit_.georeference.scale;
    Eigen::MatrixXd information = 1e-9 * Eigen::MatrixXd::Identity(7, 7);
    Eigen::VectorXd pull = Eigen::VectorXd::Zero(7);
    const auto add = [&](const Eigen::VectorXd& gradient, double offset, double variance) {
      information += gradient * gradient.transpose() / variance;
      pull += gradient * offset / variance;
    };
    for_each_kept([&](const Pair& pair, const Eigen::Vector3d& offset) {
      const Eigen::Vector3d arm = scale * pose.linear() * (pair.in_anchor - middle_);
      Eigen::Matrix<double, 3, 7> jacobian;
      jacobian << -skew(arm), Eigen::Matrix3d::Identity(), arm;
      for (int axis = 0; axis < (pair.has_altitude ? 3 : 2); ++axis)
        add(jacobian.row(axis).transpose(), offset[axis], variances_[axis]);
    });
    const Eigen::Vector3d up = pose.linear().col(2);
    // Without altitudes, a tilt would only stand in for errors of scale.
    constexpr double kLevelRad = 1e-6;
    const double tilt_sigma_rad = fit_.georeference.origin.altitude_m ? tilt_sigma_rad_ : kLevelRad;
    for (int axis = 0; axis < 2; ++axis) {
      Eigen::VectorXd gradient = Eigen::VectorXd::Zero(7);
      gradient.head<3>() = -skew(up).row(axis);
      add(gradient, -up[axis], tilt_sigma_rad * tilt_sigma_rad);
    }
    add(Eigen::VectorXd::Unit(7, 6), -std::log(scale), kScaleSigma * kScaleSigma);

    const Eigen::VectorXd change = information.llt().solve(pull);
    const Eigen::Vector3d turn = change.head<3>();
    const Eigen::Vector3d middle = pose * (scale * middle_) + change.segment<3>(3);
    pose.linear() = Eigen::AngleAxisd(turn.norm(), turn.normalized()) * pose.linear();
    scale *= std::exp(std::clamp(change[6], -1.0, 1.0));
    pose.translation() = middle - scale * pose.linear() * middle_;
  }

  template <class Visit>
  void for_each_kept(const Visit& visit) const {
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      if (!fit_.residuals[i].is_outlier) visit(pairs_[i], fit_.residuals[i].offset_m);
    }
  }

  double tilt_sigma_rad_;
  double least_noise_m_;
  std::vector<Pair> pairs_;
  GeoreferenceFit fit_;
  Eigen::Vector3d middle_ =
      Eigen::Vector3d::Zero();  ///< Of the kept points, in the anchor's frame.
  Eigen::Vector3d variances_ = Eigen::Vector3d::Ones();
};

}  // namespace

double GeoreferenceFit::tilt_rad() const {
  return std::acos(std::clamp(georeference.east_north_up_from_anchor(2, 2), -1.0, 1.0));
}

GeoreferenceFit fit_georeference(const std::vector<ControlPoint>& points, double tilt_sigma_rad,
                                 double least_noise_m) {
  return SimilarityFit(points, tilt_sigma_rad, least_noise_m).solve();
}

}  // namespace cairn
