#include "nodes/sources/sequence_source_node.h"

#include "nodes/io/pose_text.h"
#include "nodes/sources/recording.h"

namespace cairn {
namespace {

struct SequenceSourceOptions {
  std::filesystem::path input;
  std::filesystem::path calibration;
  std::string mounting;
};

class SequenceSourceNode : public Source {
 public:
  static constexpr Output<msg::RecordedFrame> kFrames{"frames", "the images as recorded"};
  static constexpr Output<msg::FrameInfo> kInfo{"info", "the frame without its images"};

  explicit SequenceSourceNode(const SequenceSourceOptions& options)
      : recording_(open_recording(
            {options.input, options.calibration, parse_mounting(options.mounting)})) {}

  std::optional<std::int64_t> advance() override {
    ++frames_passed_;
    return recording_->advance();
  }

  [[nodiscard]] std::optional<std::uint64_t> length() const override {
    return recording_->length();
  }

  void process(Tick& tick) override {
    msg::FrameInfo info;
    *info.mutable_calibration() = recording_->calibration();
    info.set_index(frames_passed_ - 1);
    tick.write(kInfo, info);

    msg::RecordedFrame frame;
    *frame.mutable_calibration() = info.calibration();
    frame.set_index(info.index());
    for (const int camera : {0, 1}) *frame.add_images() = recording_->read_image(camera);
    tick.write(kFrames, frame);
  }

 private:
  std::unique_ptr<Recording> recording_;
  std::uint64_t frames_passed_ = 0;
};

}  // namespace

NodeType sequence_source_node_type() {
  using Options = SequenceSourceOptions;
  return with_options<SequenceSourceNode>(
      {.name = "sequence_source",
       .help = "Plays a stereo recording in the KITTI layout.",
       .kind = NodeKind::kSource,
       .outputs = {SequenceSourceNode::kFrames.spec(), SequenceSourceNode::kInfo.spec()}},
      ParameterTable<Options>()
          .add("input", &Options::input, "the recording", {.required = true})
          .add("calibration", &Options::calibration, "used instead of the recording's own")
          .add("mounting", &Options::mounting,
               "the left camera in the body, 'x y z roll pitch yaw'; level if not given"));
}

}  // namespace cairn
