#include <algorithm>
#include <bit>
#include <deque>
#include <opencv2/imgproc.hpp>

#include "nodes/node_types.h"
#include "nodes/outputs/report/grey_view.h"
#include "nodes/outputs/report/jpeg_encoder.h"
#include "schemas/detections.pb.h"
#include "schemas/features.pb.h"
#include "schemas/objects.pb.h"
#include "schemas/report.pb.h"

namespace cairn {
namespace {

constexpr int kMaxPhotoSidePx = 240;

struct ObjectPhotosOptions {
  int keyframe_step = 3;
  double memory_mb = 5;
};

struct KeptImage {
  std::uint32_t keyframe = 0;
  msg::Pose odom_from_body;
  msg::Camera camera;
  cv::Mat image;
  std::int64_t t_ns = 0;

  /// A box may be the mean of several from just before its keyframe.
  [[nodiscard]] bool shows(const msg::BoxObservation& box) const {
    constexpr std::int64_t kSameInstantNs = 20'000'000;
    constexpr double kSameViewM = 0.2;
    if (box.has_t_ns() && std::abs(box.t_ns() - t_ns) < kSameInstantNs) return true;
    const msg::Pose& offset = box.keyframe_from_body();
    return box.keyframe() == keyframe &&
           std::hypot(offset.x(), offset.y(), offset.z()) < kSameViewM;
  }
};

cv::Rect2f rectangle_of(const msg::BoxObservation& box) {
  const auto& edges = box.edges();
  return {cv::Point2f(edges.at(0), edges.at(1)), cv::Point2f(edges.at(2), edges.at(3))};
}

/// Larger is better until the photo is full, and each edge that the border cuts halves it.
double view_quality(const msg::BoxObservation& box) {
  const cv::Rect2f rectangle = rectangle_of(box);
  const double side_px = std::max(rectangle.width, rectangle.height);
  return std::ldexp(std::min<double>(side_px, kMaxPhotoSidePx), -std::popcount(box.cut_edges()));
}

/// The box with some of its surroundings, about 4:3, moved to lie inside the image.
cv::Rect region_around(const cv::Rect2f& box, const cv::Size& image) {
  const float wanted_height = std::max({1.3F * box.height, box.width, 48.F});
  const int width = std::min(cvRound(wanted_height * 4 / 3), image.width);
  const int height = std::min(cvRound(wanted_height), image.height);
  return {std::clamp(cvRound(box.x + (box.width - width) / 2), 0, image.width - width),
          std::clamp(cvRound(box.y + (box.height - height) / 2), 0, image.height - height), width,
          height};
}

msg::ObjectPhoto take_photo(const KeptImage& kept, const msg::BoxObservation& box) {
  const cv::Mat& image = kept.image;
  const cv::Rect region = region_around(rectangle_of(box), image.size());
  cv::Mat pixels = image(region);
  double scale = 1;
  for (; std::max(pixels.cols, pixels.rows) > kMaxPhotoSidePx; scale /= 2) {
    cv::pyrDown(cv::Mat(pixels), pixels);
  }

  msg::ObjectPhoto photo;
  photo.set_object(box.has_track() ? box.track() : box.object());
  photo.set_keyframe(kept.keyframe);
  *photo.mutable_odom_from_body() = kept.odom_from_body;
  photo.set_jpeg(encode_jpeg(pixels));
  for (int edge = 0; edge < 4; ++edge) {
    photo.add_edges(scale * (box.edges(edge) - (edge % 2 == 0 ? region.x : region.y)));
  }
  msg::Camera& camera = *photo.mutable_camera() = kept.camera;
  camera.set_width(pixels.cols);
  camera.set_height(pixels.rows);
  camera.set_fx(scale * camera.fx());
  camera.set_fy(scale * camera.fy());
  camera.set_cx(scale * (camera.cx() - region.x));
  camera.set_cy(scale * (camera.cy() - region.y));
  return photo;
}

class ObjectPhotosNode : public Node {
 public:
  static constexpr Input<msg::Frame> kFrames{"frames", "rectified images"};
  static constexpr Input<msg::Odometry> kOdometry{"odometry", "tells the keyframes"};
  static constexpr Input<msg::Detections> kDetections{"detections", "no boxes, no image kept"};
  static constexpr Input<msg::ObjectObservations> kObjects{"objects", "associated boxes"};
  static constexpr Output<msg::ObjectPhotos> kPhotos{"photos", "new and better ones"};

  explicit ObjectPhotosNode(const ObjectPhotosOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    keep_image(tick);
    photograph(tick);
  }

  void finish(Tick& tick) override { photograph(tick); }

 private:
  void keep_image(Tick& tick) {
    const auto odometry = tick.read(kOdometry);
    if (!odometry || std::exchange(keyframe_, odometry->keyframe()) == odometry->keyframe()) return;
    if (!kept_.empty() && keyframe_ < kept_.back().keyframe + options_.keyframe_step) return;
    const auto detections = tick.read(kDetections);
    if (!detections || detections->boxes().empty()) return;
    const auto frame = read_in_place(tick, kFrames);
    if (!frame || frame->images.empty()) return;
    // A copy, since the message also holds the other camera's image.
    kept_.push_back({odometry->keyframe(), odometry->odom_from_body(),
                     frame->rest.rig().cameras().at(0), grey_view(frame->images[0]).clone(),
                     tick.t_ns()});
    const double image_mb = 1e-6 * kept_.back().image.total();
    while (kept_.size() > 1 && kept_.size() * image_mb > options_.memory_mb) kept_.pop_front();
  }

  void photograph(Tick& tick) {
    constexpr double kMuchBetter = 1.3;
    const auto objects = tick.read(kObjects);
    if (!objects) return;
    std::map<std::uint32_t, std::pair<const KeptImage*, const msg::BoxObservation*>> chosen;
    for (const msg::BoxObservation& box : objects->boxes()) {
      const auto kept =
          std::ranges::find_if(kept_, [&](const KeptImage& image) { return image.shows(box); });
      if (kept == kept_.end() || box.camera() != 0) continue;
      double& best = quality_[box.object()];
      if (view_quality(box) <= kMuchBetter * best) continue;
      best = view_quality(box);
      chosen[box.object()] = {&*kept, &box};
    }
    msg::ObjectPhotos photos;
    for (const auto& [id, view] : chosen)
      *photos.add_photos() = take_photo(*view.first, *view.second);
    if (!chosen.empty()) tick.write(kPhotos, photos);
  }

  ObjectPhotosOptions options_;
  std::int64_t keyframe_ = -1;
  std::deque<KeptImage> kept_;
  std::map<std::uint32_t, double> quality_;  ///< Of each object's latest photo.
};

}  // namespace

NodeType object_photos_node_type() {
  using N = ObjectPhotosNode;
  using O = ObjectPhotosOptions;
  return with_options<N>(
      {.name = "object_photos",
       .help = "Cuts a small picture of each object from the left image, for the report.",
       .inputs = {N::kFrames.spec(), N::kOdometry.spec(), N::kDetections.spec(),
                  N::kObjects.spec()},
       .outputs = {N::kPhotos.spec()}},
      ParameterTable<O>()
          .add("keyframe_step", &O::keyframe_step, "between the images that are kept",
               {.min = 1, .max = 1000, .unit = "keyframes"})
          .add("memory_mb", &O::memory_mb, "for images that wait for their objects",
               {.min = 0, .max = 1e4, .unit = "MB"}));
}

}  // namespace cairn
