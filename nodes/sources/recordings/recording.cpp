#include "nodes/sources/recordings/recording.h"

#include <fmt/format.h>

#include "engine/errors.h"
#include "io/bags/bag_files.h"
#include "nodes/sources/recordings/bag_recording.h"
#include "nodes/sources/recordings/folder_layouts.h"
#include "nodes/sources/recordings/image_lists.h"
#include "nodes/sources/recordings/stereo_video.h"
#include "nodes/sources/recordings/video_address.h"

namespace cairn {

void check_no_rate(const RecordingRequest& request, std::string_view what_has_times) {
  if (request.fixes.rate_hz == 0) return;
  throw InputError(fmt::format(
      "--rate is for numbered images, and {} has its own times; leave it out", what_has_times));
}

void check_no_topics(const RecordingRequest& request) {
  std::map<std::string, std::string> topics = request.topics;
  topics.insert({{"depth", request.fixes.depth_topic}, {"imu", request.fixes.imu_topic}});
  for (const auto& [role, topic] : topics) {
    if (topic.empty()) continue;
    throw InputError(
        fmt::format("--{}-topic is for a ROS bag, and the input is none; leave it out", role));
  }
}

std::unique_ptr<Recording> open_recording(const RecordingRequest& request) {
  try {
    if (!std::filesystem::exists(request.input)) {
      throw InputError("the input " + request.input.string() + " does not exist; check its path");
    }
    if (bags::is_bag(request.input)) return open_bag_recording(request);
    check_no_topics(request);
    if (auto listing = list_image_folder(request)) {
      warn_of_odd_order(*listing);
      warn_of_unused_files(*listing);
      return open_image_files(std::move(*listing), request);
    }
    if (request.fixes.asks_for_depth()) {
      throw InputError(
          request.input.string() +
          " holds no depths; expected a ROS bag, a TUM RGB-D folder, or one with rgb/ and depth/");
    }
    if (const auto video = parse_video_address(request.input);
        video && video->kind == VideoKind::kFile) {
      return std::make_unique<StereoVideo>(std::vector{*video}, request);
    }
  } catch (const std::filesystem::filesystem_error& error) {
    throw InputError("cannot read " + error.path1().string() + ": " + error.code().message());
  }
  throw InputError(fmt::format(
      "{} is not a recording that Cairn knows; expected a ROS bag, a KITTI or EuRoC folder, {}",
      request.input.string(),
      request.left_only ? "one of numbered images, or a video"
                        : "one with left/ and right/ or with rgb/ and depth/, or a side-by-side "
                          "video (for one camera, use "
                          "the `mono` pipeline)"));
}

}  // namespace cairn
