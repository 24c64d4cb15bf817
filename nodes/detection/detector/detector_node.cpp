#include "engine/runtime/may_idle.h"
#include "io/detections/box_geometry.h"
#include "io/images/png_grey8.h"
#include "nodes/detection/detector/background_detector.h"
#include "nodes/detection/detector/detector.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/image_file.h"
#include "nodes/node_types.h"
#include "schemas/detections.pb.h"
#include "schemas/features.pb.h"
#include "schemas/images.pb.h"

namespace cairn {
namespace {

struct DetectorNodeOptions : DetectorOptions {
  bool every_frame = false;
  bool every_camera = false;
};

/// Nothing for an unreadable image, which stereo_decode reports.
std::optional<Picture> picture_of(const ImageView& image) try {
  const bool may_hold_colour = image.encoding == msg::Image::FILE && !is_grey8_png(image.data);
  return Picture{grey_pixels_of(image), may_hold_colour ? image.data : "", image.bgr};
} catch (const ImageError&) {
  return std::nullopt;
}

class DetectorNode : public Node, public MayIdle {
 public:
  static constexpr Input<msg::RecordedFrame> kFrames{"frames", "the images as recorded"};
  static constexpr Input<msg::Keyframe> kKeyframes{"keyframes", "picks the frames to look at",
                                                   true};
  static constexpr Output<msg::Detections> kBoxes{"boxes", "what the model found"};

  explicit DetectorNode(const DetectorNodeOptions& options) : options_(options) {
    if (!options.model.empty()) detector_ = std::make_unique<Detector>(options);
  }

  [[nodiscard]] bool is_idle() const override { return !detector_; }

  void process(Tick& tick) override {
    const bool wanted = options_.every_frame || !tick.connected(kKeyframes.name) ||
                        tick.read_bytes(kKeyframes.name);
    if (const auto found = background_.take()) tick.write(kBoxes, *found);
    auto frame = wanted ? read_in_place(tick, kFrames) : std::nullopt;
    if (!frame) return;
    const int images = cameras_of(*frame);
    if (!frame->rest.is_live()) {
      tick.write(kBoxes, detect(*frame));
    } else if (background_.offer(tick.t_ns(), std::move(*frame))) {
      tick.count("images_skipped", images);
      return;
    }
    tick.count("images", images);
  }

 private:
  [[nodiscard]] int cameras_of(const RecordedFrameView& frame) const {
    const int images = static_cast<int>(frame.images.size());
    return options_.every_camera ? images : std::min(images, 1);
  }

  msg::Detections detect(const RecordedFrameView& frame) {
    msg::Detections detections;
    for (int camera = 0; camera < cameras_of(frame); ++camera) add_boxes(frame, camera, detections);
    return detections;
  }

  void add_boxes(const RecordedFrameView& frame, int camera, msg::Detections& detections) {
    const std::optional<Picture> picture = picture_of(frame.images[camera]);
    if (!picture) return;
    for (const FoundBox& box : detector_->detect(*picture)) {
      const auto rectified = rectified_box(
          {.camera = static_cast<std::uint32_t>(camera), .pixels = box.pixels.cast<double>()},
          from_message(frame.rest.calibration()));
      if (!rectified) continue;
      *detections.add_boxes() = detection_message(camera, detector_->class_name(box.class_number),
                                                  box.confidence, *rectified);
    }
  }

  DetectorNodeOptions options_;
  std::unique_ptr<Detector> detector_;
  BackgroundDetector background_{std::bind_front(&DetectorNode::detect, this)};
};

}  // namespace

NodeType detector_node_type() {
  using Options = DetectorNodeOptions;
  return with_options<DetectorNode>(
      {.name = "detector",
       .help = "Finds objects with a YOLOX, YOLOv5, YOLOv8 or YOLO11 model, through OpenCV.",
       .kind = NodeKind::kStateless,
       .inputs = {DetectorNode::kFrames.spec(), DetectorNode::kKeyframes.spec()},
       .outputs = {DetectorNode::kBoxes.spec()}},
      ParameterTable<Options>()
          .add("model", &Options::model, "an ONNX file; without one the node does nothing")
          .add("class_names", &Options::class_names,
               "the model's classes, as a file or between commas; COCO's if not given")
          .add("min_confidence", &Options::min_confidence, "less confident boxes are dropped",
               {.min = 0, .max = 1})
          .add("max_overlap", &Options::max_overlap,
               "intersection over union above which two boxes of a class are one",
               {.min = 0, .max = 1})
          .add("input_size", &Options::input_size, "for a model that takes any size",
               {.min = 32, .max = 4096, .unit = "px"})
          .add("every_frame", &Options::every_frame, "look at all frames, not only keyframes")
          .add("every_camera", &Options::every_camera, "look at the right image too"));
}

}  // namespace cairn
