#include "nodes/sources/recordings/depth_check.h"

#include <fmt/format.h>
#include "engine/errors.h"
#include "io/bags/topic_choice.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

constexpr const char* kRegister =
    "have the driver register them to the colour image, as RealSense's align_depth does";

}  // namespace

bool takes_depth(const RecordingRequest& request, const bags::TopicList& list) {
  const auto right = request.topics.find("right");
  const bool names_pair = right != request.topics.end() && !right->second.empty();
  return !request.left_only &&
         (request.fixes.asks_for_depth() || (!names_pair && bags::has_only_depth(list)));
}

RecordingRequest for_colour_camera(RecordingRequest request) {
  if (request.fixes.swap_sides || request.fixes.baseline_m > 0 ||
      !request.topics["right"].empty()) {
    throw InputError(
        "--swap-sides, --baseline and --right-topic are for a stereo pair, and the input is of an "
        "RGB-D camera; leave them out");
  }
  request.left_only = true;
  return request;
}

void check_first_depths(const DepthImage& depths, const GreyImage& colour,
                        const std::string& origin, RecordingNotes& notes) {
  // What depth cameras can measure.
  constexpr double kNearestM = 0.15;
  constexpr double kFurthestM = 40;
  if (depths.width != colour.width || depths.height != colour.height) {
    throw InputError(fmt::format("the depths of {} are {} x {} pixels, and the images {} x {}; {}",
                                 origin, depths.width, depths.height, colour.width, colour.height,
                                 kRegister));
  }
  const double median_m = median_depth(depths);
  if (median_m == 0) return;
  const std::string line = fmt::format("the first frame's median is {:.3g} m", median_m);
  if (median_m > kNearestM && median_m < kFurthestM) {
    notes.decisions.push_back(
        fmt::format("Depth: {}; if that is not so, check --depth-scale.", line));
  } else {
    notes.warnings.push_back(fmt::format(
        "the depths of {} cannot be right: {}; give --depth-scale as the units in a metre, such as "
        "1000 for millimetres",
        origin, line));
  }
}

void check_registered(const RecordingRequest& request, const bags::CameraName& colour,
                      const bags::CameraName& depth, RecordingNotes& notes) {
  if (colour.frame == depth.frame || colour.frame.empty() || depth.frame.empty()) return;
  const std::string line = fmt::format(
      "the depths on {} are in the frame {}, and the images on {} in {}; {}", depth.topic,
      excerpt(depth.frame), colour.topic, excerpt(colour.frame), kRegister);
  if (request.fixes.depth_topic.empty())
    throw InputError(line + ", or name the topic with --depth-topic if they are");
  notes.warnings.push_back(line);
}

}  // namespace cairn
