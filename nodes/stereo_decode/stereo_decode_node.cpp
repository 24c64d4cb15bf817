#include <fmt/format.h>

#include <atomic>
#include <mutex>

#include "io/images/rectification/rectifier.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/stereo_decode/mask.h"
#include "nodes/stereo_decode/recorded_image.h"
#include "schemas/images.pb.h"

namespace cairn {
namespace {

struct StereoDecodeOptions {
  std::filesystem::path mask;
};

/// What follows from a calibration, and costs far more to make than to use.
struct Rectification {
  std::string calibration;  ///< Serialized.
  std::vector<Rectifier> rectifiers;
  msg::Mask mask;
};

class StereoDecodeNode : public Node {
 public:
  static constexpr Input<msg::RecordedFrame> kRecorded{"frames", "the images as recorded"};
  static constexpr Output<msg::Frame> kFrames{"frames", "rectified grey images"};

  explicit StereoDecodeNode(const StereoDecodeOptions& options) : mask_(options.mask) {}

  void process(Tick& tick) override {
    std::optional<msg::RecordedFrame> recorded = tick.read(kRecorded);
    if (!recorded) return;
    const msg::Calibration& calibration = recorded->calibration();
    if (recorded->images_size() != calibration.rectified().cameras_size()) {
      throw InputError(fmt::format("a frame has {} images, but its calibration has {} cameras",
                                   recorded->images_size(),
                                   calibration.rectified().cameras_size()));
    }
    const std::shared_ptr<const Rectification> rectification = rectification_for(calibration);
    const std::vector<Rectifier>& rectifiers = rectification->rectifiers;
    msg::Frame frame;
    *frame.mutable_rig() = calibration.rectified();
    if (!rectification->mask.cells().empty()) *frame.mutable_mask() = rectification->mask;
    for (int camera = 0; camera < recorded->images_size(); ++camera) {
      msg::Image& image = *recorded->mutable_images(camera);
      std::optional<GreyImage> grey = decode_or_skip(tick, image);
      if (!grey) return;
      check_image_size(*grey, from_message(calibration).recording_camera(camera), image.origin());
      if (!rectifiers.empty()) grey = rectifiers.at(camera).rectify(std::move(*grey));
      *frame.add_images() = grey_message(std::move(*grey));
    }
    if (recorded->has_depth()) *frame.mutable_depth() = decode_depth(tick, *recorded, rectifiers);
    tick.write(kFrames, frame);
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
    const auto made = std::make_shared<const Rectification>(
        Rectification{std::move(key), rectifiers_for(calibration), mask_.rectified(calibration)});
    const std::scoped_lock lock(mutex_);
    return latest_ = made;
  }

  std::optional<GreyImage> decode_or_skip(Tick& tick, msg::Image& image) {
    try {
      return take_pixels(image);
    } catch (const ImageError& error) {
      tick.count("unreadable_frames", 1);
      if (++skipped_ <= kMaxWarnings) {
        tick.warn(fmt::format("skipped a frame: cannot read {}: {}", image.origin(), error.what()));
      }
      return std::nullopt;
    }
  }

  /// The tracker goes on without depths that cannot be read.
  msg::Image decode_depth(Tick& tick, const msg::RecordedFrame& recorded,
                          const std::vector<Rectifier>& rectifiers) {
    try {
      return rectified_depth(recorded, rectifiers);
    } catch (const ImageError& error) {
      tick.count("unreadable_depths", 1);
      if (++without_depth_ <= kMaxWarnings)
        tick.warn(fmt::format("cannot read {}: {}", recorded.depth().origin(), error.what()));
      return {};
    }
  }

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
