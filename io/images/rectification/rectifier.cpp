#include "io/images/rectification/rectifier.h"

#include <opencv2/imgproc.hpp>

namespace cairn {

Rectifier::Rectifier(const Lens& lens, const Camera& rectified) {
  const LensWarp warp(lens, rectified);
  const Eigen::Vector2d outside(-2, -2);
  cv::Mat2f sources(rectified.height, rectified.width);
  for (int v = 0; v < rectified.height; ++v) {
    for (int u = 0; u < rectified.width; ++u) {
      const Eigen::Vector2f source = warp.to_recorded({u, v}).value_or(outside).cast<float>();
      sources(v, u) = {source.x(), source.y()};
    }
  }
  cv::convertMaps(sources, cv::noArray(), whole_pixels_, fractions_, CV_16SC2);
  const Eigen::RowVector3d z =
      (lens.camera.body_from_camera.inverse() * rectified.body_from_camera).linear().row(2);
  recorded_z_ << z.x() / rectified.fx, z.y() / rectified.fy, z.dot(rectified.ray({0, 0}));
}

GreyImage Rectifier::rectify(const GreyImage& recorded) const {
  GreyImage rectified = make_grey_image(whole_pixels_.cols, whole_pixels_.rows);
  rectify(recorded.pixels, recorded.width, {rectified.width, rectified.height, rectified.pixels});
  return rectified;
}

void Rectifier::rectify(std::string_view recorded, int recorded_width, const GreyRoom& room) const {
  const cv::Mat from(static_cast<int>(recorded.size()) / recorded_width, recorded_width, CV_8U,
                     const_cast<char*>(recorded.data()));
  cv::Mat to(room.height, room.width, CV_8U, room.pixels.data());
  cv::remap(from, to, whole_pixels_, fractions_, cv::INTER_LINEAR);
}

DepthImage Rectifier::rectify(const DepthImage& recorded) const {
  constexpr int kHalf = cv::INTER_TAB_SIZE / 2;
  DepthImage rectified{whole_pixels_.cols, whole_pixels_.rows,
                       std::vector<float>(whole_pixels_.total())};
  auto depth = rectified.values.begin();
  for (int v = 0; v < rectified.height; ++v) {
    for (int u = 0; u < rectified.width; ++u, ++depth) {
      const int fraction = fractions_.at<std::uint16_t>(v, u);
      const int x = whole_pixels_.at<cv::Vec2s>(v, u)[0] + fraction % cv::INTER_TAB_SIZE / kHalf;
      const int y = whole_pixels_.at<cv::Vec2s>(v, u)[1] + fraction / cv::INTER_TAB_SIZE / kHalf;
      if (x < 0 || y < 0 || x >= recorded.width || y >= recorded.height) continue;
      *depth = recorded.values[static_cast<std::size_t>(y) * recorded.width + x] /
               static_cast<float>(recorded_z_.dot(Eigen::Vector3d(u, v, 1)));
    }
  }
  return rectified;
}

std::vector<Rectifier> rectifiers_for(const Calibration& calibration) {
  std::vector<Rectifier> made;
  made.reserve(calibration.lenses.size());
  for (const Lens& lens : calibration.lenses)
    made.emplace_back(lens, calibration.rectified.at(made.size()));
  return made;
}

}  // namespace cairn
