#include <fmt/format.h>

#include <atomic>
#include <mutex>

#include "io/images/rectification/rectifier.h"
#include "nodes/messages/frame_writer.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/stereo_decode/mask.h"
#include "nodes/stereo_decode/recorded_image.h"

namespace cairn {
namespace {

struct StereoDecodeOptions {
  std::filesystem::path mask;
};

/// What follows from a calibration, and costs far more to make than to use.
struct Rectification {
  std::string calibration;  ///< Serialized.
  Calibration cameras;
  std::vector<Rectifier> rectifiers;
  msg::Mask mask;

  [[nodiscard]] const Rectifier* rectifier(int camera) const {
    return rectifiers.empty() ? nullptr : &rectifiers.at(camera);
  }
};

class StereoDecodeNode : public Node {
 public:
  static constexpr Input<msg::RecordedFrame> kRecorded{"frames", "the images as recorded"};
  static constexpr Output<msg::Frame> kFrames{"frames", "rectified grey images"};

  explicit StereoDecodeNode(const StereoDecodeOptions& options) : mask_(options.mask) {}

  void process(Tick& tick) override {
    const std::optional<RecordedFrameView> recorded = read_in_place(tick, kRecorded);
    if (!recorded) return;
    const msg::Calibration& calibration = recorded->rest.calibration();
    if (std::ssize(recorded->images) != calibration.rectified().cameras_size()) {
      throw InputError(fmt::format("a frame has {} images, but its calibration has {} cameras",
                                   recorded->images.size(),
                                   calibration.rectified().cameras_size()));
    }
    const std::shared_ptr<const Rectification> rectification = rectification_for(calibration);
    FrameWriter frame(buffers_);
    for (int camera = 0; const ImageView& image : recorded->images) {
      if (!add_image(tick, image, *rectification, camera++, frame)) return;
    }
    if (recorded->depth)
      add_depth(tick, *recorded->depth, recorded->rest.depth_units_per_m(), *rectification, frame);
    msg::Frame rest;
    *rest.mutable_rig() = calibration.rectified();
    if (!rectification->mask.cells().empty()) *rest.mutable_mask() = rectification->mask;
    frame.send(tick, kFrames, rest);
  }

  void finish(Tick& tick) override {
    if (skipped_ <= kMaxWarnings) return;
    tick.warn(fmt::format("skipped {} frames in all for unreadable images", skipped_.load()));
  }

 private:
  static constexpr int kMaxWarnings = 5;

  std::shared_ptr<const Rectification> rectification_for(const msg::Calibration& message) {
    std::string key = message.SerializeAsString();
    {
      const std::scoped_lock lock(mutex_);
      if (latest_ && latest_->calibration == key) return latest_;
    }
    // Made outside the lock: while OpenCV waits for its workers, this thread may take another tick.
    const Calibration calibration = from_message(message);
    const auto made = std::make_shared<const Rectification>(Rectification{
        std::move(key), calibration, rectifiers_for(calibration), mask_.rectified(calibration)});
    const std::scoped_lock lock(mutex_);
    return latest_ = made;
  }

  /// False if the frame is to be skipped.
  bool add_image(Tick& tick, const ImageView& image, const Rectification& rectification, int camera,
                 FrameWriter& frame) {
    const Camera& rectified = rectification.cameras.rectified.at(camera);
    const auto width = static_cast<std::uint32_t>(rectified.width);
    const auto height = static_cast<std::uint32_t>(rectified.height);
    if (std::max(width, height) > kMaxImageSide)
      throw InputError(fmt::format("the calibration is for {} x {} pixels; a side may be up to {}",
                                   width, height, kMaxImageSide));
    const GreyRoom room{
        rectified.width, rectified.height,
        frame.add_room({.width = width, .height = height}, std::size_t{width} * height)};
    try {
      decode_rectified(image, rectification.cameras.recording_camera(camera),
                       rectification.rectifier(camera), room);
      return true;
    } catch (const ImageError& error) {
      tick.count("unreadable_frames", 1);
      if (++skipped_ <= kMaxWarnings)
        tick.warn(fmt::format("skipped a frame: cannot read {}: {}", image.origin, error.what()));
      return false;
    }
  }

  /// The tracker goes on without depths that cannot be read.
  void add_depth(Tick& tick, const ImageView& recorded, double units_per_m,
                 const Rectification& rectification, FrameWriter& frame) {
    DepthImage depth;
    try {
      depth = rectified_depth(recorded, units_per_m, rectification.cameras.recording_camera(0),
                              rectification.rectifier(0));
    } catch (const ImageError& error) {
      tick.count("unreadable_depths", 1);
      if (++without_depth_ <= kMaxWarnings)
        tick.warn(fmt::format("cannot read {}: {}", recorded.origin, error.what()));
    }
    frame.add(
        {msg::Image::FLOAT32,
         static_cast<std::uint32_t>(depth.width),
         static_cast<std::uint32_t>(depth.height),
         {reinterpret_cast<const char*>(depth.values.data()), sizeof(float) * depth.values.size()}},
        msg::Frame::kDepthFieldNumber);
  }

  FrameBuffers buffers_;
  MaskFile mask_;
  std::atomic<int> without_depth_ = 0;
  std::mutex mutex_;
  std::shared_ptr<const Rectification> latest_;
  std::atomic<int> skipped_ = 0;
};

}  // namespace

NodeType stereo_decode_node_type() {
  return with_options<StereoDecodeNode>(
      {.name = "stereo_decode",
       .help = "Decodes images to grey and rectifies them.",
       .kind = NodeKind::kStateless,
       .inputs = {StereoDecodeNode::kRecorded.spec()},
       .outputs = {StereoDecodeNode::kFrames.spec()}},
      ParameterTable<StereoDecodeOptions>().add(
          "mask", &StereoDecodeOptions::mask,
          "an image that is black where nothing is to be tracked"));
}

}  // namespace cairn
