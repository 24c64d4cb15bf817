#include <fmt/format.h>

#include <chrono>
#include <opencv2/imgproc.hpp>

#include "engine/runtime/may_idle.h"
#include "nodes/node_types.h"
#include "nodes/outputs/report/grey_view.h"
#include "nodes/outputs/report/jpeg_encoder.h"
#include "nodes/outputs/report/overlay_video.h"
#include "schemas/detections.pb.h"
#include "schemas/features.pb.h"
#include "schemas/report.pb.h"

namespace cairn {
namespace {

struct OverlayOptions {
  std::filesystem::path video;
  bool pictures = false;
};

using TrackPixels = std::map<std::uint32_t, cv::Point2f>;

TrackPixels pixels_of(const msg::CameraFeatures& features) {
  TrackPixels pixels;
  for (int i = 0; i < features.track_size(); ++i) {
    pixels[features.track(i)] = {features.u().at(i), features.v().at(i)};
  }
  return pixels;
}

void draw_tracks(const TrackPixels& now, const TrackPixels& before, cv::Mat& bgr) {
  const cv::Scalar green(120, 230, 60);
  const cv::Scalar blue(255, 180, 80);
  for (const auto& [track, pixel] : now) {
    const auto earlier = before.find(track);
    if (earlier != before.end()) cv::line(bgr, earlier->second, pixel, green, 1, cv::LINE_AA);
    cv::circle(bgr, pixel, 2, earlier != before.end() ? green : blue, cv::FILLED, cv::LINE_AA);
  }
}

void draw_boxes(const msg::Detections& detections, cv::Mat& bgr) {
  constexpr double kFontScale = 0.4;
  const cv::Scalar amber(40, 190, 255);
  for (const msg::Detection& box : detections.boxes()) {
    if (box.camera() != 0) continue;
    const cv::Rect outline(cv::Point2f(box.x_min(), box.y_min()),
                           cv::Point2f(box.x_max(), box.y_max()));
    cv::rectangle(bgr, outline, amber, 2);
    const cv::Size text =
        cv::getTextSize(box.label(), cv::FONT_HERSHEY_SIMPLEX, kFontScale, 1, nullptr);
    const cv::Rect tag(outline.tl(), text + cv::Size(6, 7));
    cv::rectangle(bgr, tag, amber, cv::FILLED);
    cv::putText(bgr, box.label(), tag.tl() + cv::Point(3, text.height + 2),
                cv::FONT_HERSHEY_SIMPLEX, kFontScale, cv::Scalar(), 1, cv::LINE_AA);
  }
}

class OverlayNode : public Node, public MayIdle {
 public:
  static constexpr Input<msg::Frame> kFrames{"frames", "rectified images"};
  static constexpr Input<msg::Keyframe> kKeyframes{"keyframes", "the tracks to draw", true};
  static constexpr Input<msg::Detections> kDetections{"detections", "the boxes to draw", true};
  static constexpr Output<msg::OverlayPicture> kPicture{"picture", "for the live view"};

  explicit OverlayNode(const OverlayOptions& options) : options_(options) {
    if (!options.video.empty()) video_.emplace(options.video);
  }

  [[nodiscard]] bool is_idle() const override { return !video_ && !options_.pictures; }

  void process(Tick& tick) override {
    if (const auto keyframe = tick.read(kKeyframes); keyframe && keyframe->features_size() > 0) {
      earlier_tracks_ = std::exchange(tracks_, pixels_of(keyframe->features(0)));
    }
    const auto now = std::chrono::steady_clock::now();
    const bool picture_is_due = options_.pictures && now >= next_picture_;
    if ((!video_ && !picture_is_due) || !draw(tick)) return;
    if (video_) video_->add(bgr_, tick.t_ns());
    if (!picture_is_due) return;
    next_picture_ = now + std::chrono::milliseconds(100);
    msg::OverlayPicture picture;
    picture.set_jpeg(encode_jpeg(bgr_));
    tick.write(kPicture, picture);
  }

  void finish(Tick& tick) override {
    if (!video_) return;
    const std::size_t frames = video_->close();
    if (frames == 0) {
      tick.warn("there were no images, so " + options_.video.string() + " was not written");
    } else {
      tick.summarize(fmt::format("Overlay: {} frames, in {}", frames, options_.video.string()));
    }
  }

 private:
  bool draw(Tick& tick) {
    const auto frame = read_in_place(tick, kFrames);
    if (!frame || frame->images.empty()) return false;
    cv::cvtColor(grey_view(frame->images[0]), bgr_, cv::COLOR_GRAY2BGR);
    draw_tracks(tracks_, earlier_tracks_, bgr_);
    if (const auto detections = tick.read(kDetections)) draw_boxes(*detections, bgr_);
    return true;
  }

  OverlayOptions options_;
  std::optional<OverlayVideo> video_;
  TrackPixels tracks_;
  TrackPixels earlier_tracks_;
  cv::Mat bgr_;
  std::chrono::steady_clock::time_point next_picture_;
};

}  // namespace

NodeType overlay_node_type() {
  using N = OverlayNode;
  return with_options<N>(
      {.name = "overlay",
       .help = "Draws tracks and boxes on the left image, for a video or the live view.",
       .inputs = {N::kFrames.spec(), N::kKeyframes.spec(), N::kDetections.spec()},
       .outputs = {N::kPicture.spec()}},
      ParameterTable<OverlayOptions>()
          .add("video", &OverlayOptions::video, "the .mp4, .mkv or .avi file to write")
          .add("pictures", &OverlayOptions::pictures, "send pictures on `picture`"));
}

}  // namespace cairn
