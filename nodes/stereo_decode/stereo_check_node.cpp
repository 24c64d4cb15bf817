#include "io/images/rectification/stereo_alignment.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/image_file.h"
#include "nodes/node_types.h"
#include "nodes/stereo_decode/recorded_image.h"

namespace cairn {
namespace {

struct StereoCheckOptions {
  bool refuse = true;
};

class StereoCheckNode : public Node {
 public:
  static constexpr Input<msg::Frame> kFrames{"frames", "rectified grey images"};

  explicit StereoCheckNode(const StereoCheckOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    if (done_) return;
    const std::optional<FrameView> frame = read_in_place(tick, kFrames);
    if (!frame) return;
    if (!frame->rest.rig().cameras().empty() && !std::exchange(has_checked_size_, true)) {
      if (const auto resized = diagnose_size(from_message(frame->rest.rig().cameras(0))))
        tick.warn(*resized);
    }
    done_ = frame->images.size() != 2;
    if (done_) return;
    const StereoAlignment alignment =
        measure_alignment(grey_pixels_of(frame->images[0]), grey_pixels_of(frame->images[1]));
    if (!alignment.textured()) {
      tick.count("blank_frames_at_start", 1);
      return;
    }
    problem_ = diagnose(alignment);
    if (problem_ && problem_->fatal) ++fatal_frames_;
    done_ = !problem_ || ++bad_frames_ == kFramesToBeSure;
    if (done_) report(tick);
  }

  void finish(Tick& tick) override { report(tick); }

 private:
  static constexpr int kFramesToBeSure = 3;

  void report(Tick& tick) {
    const std::optional<AlignmentProblem> problem = std::exchange(problem_, std::nullopt);
    if (!problem) return;
    if (options_.refuse && fatal_frames_ == kFramesToBeSure) throw InputError(problem->message);
    tick.warn(problem->message);
  }

  StereoCheckOptions options_;
  std::optional<AlignmentProblem> problem_;  ///< Of the last textured frame, until it is reported.
  int bad_frames_ = 0;
  int fatal_frames_ = 0;
  bool has_checked_size_ = false;
  bool done_ = false;
};

}  // namespace

NodeType stereo_check_node_type() {
  return with_options<StereoCheckNode>(
      {.name = "stereo_check",
       .help = "Checks on the first frames that the images are rectified and not swapped.",
       .inputs = {StereoCheckNode::kFrames.spec()}},
      ParameterTable<StereoCheckOptions>().add("refuse", &StereoCheckOptions::refuse,
                                               "stop the run if they are not, instead of warning"));
}

}  // namespace cairn
