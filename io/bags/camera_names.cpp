#include "io/bags/camera_names.h"

#include <algorithm>
#include <set>
#include "io/text/text_file.h"

namespace cairn::bags {
namespace {

using Words = std::set<std::string>;

Words words_in(std::string_view name, std::string_view separators = "/_-. ") {
  Words words;
  for (const std::string_view word : split_words(name, separators)) words.insert(lower_case(word));
  return words;
}

/// A lone topic is taken apart only at its slashes, so that "right_lane" names no side.
int likeness(const CameraName& boxes, const CameraName& camera, bool is_of_pair) {
  static const Words kCommon{"camera", "camera_info", "compressed", "frame",
                             "image",  "image_raw",   "image_rect", "info",
                             "link",   "optical",     "raw",        "rect"};
  const auto shared = [](const Words& a, const Words& b) {
    return static_cast<int>(std::ranges::count_if(
        a, [&](const std::string& word) { return b.contains(word) && !kCommon.contains(word); }));
  };
  const std::string_view separators = is_of_pair ? "/_" : "/";
  return shared(words_in(boxes.topic, separators), words_in(camera.topic, separators)) +
         10 * shared(words_in(boxes.frame), words_in(camera.frame));
}

std::uint32_t likeliest_camera(const CameraName& boxes, std::span<const CameraName> cameras,
                               std::size_t used, bool is_of_pair) {
  std::uint32_t best = 0;
  std::pair best_rank{false, -1};
  for (std::uint32_t i = 0; i < cameras.size(); ++i) {
    // Drivers publish one camera under several names.
    const auto is_same = [&](const CameraName& other) {
      return !other.frame.empty() && other.frame == cameras[i].frame;
    };
    if (i >= used && std::ranges::any_of(cameras.first(used), is_same)) continue;
    const std::pair rank{is_same(boxes), likeness(boxes, cameras[i], is_of_pair)};
    if (rank <= best_rank) continue;
    best = i;
    best_rank = rank;
  }
  return best;
}

}  // namespace

bool says_rectified(std::string_view name) {
  const Words words = words_in(name);
  const bool is_denied = words.contains("not") || words.contains("non") || words.contains("un") ||
                         words.contains("bounding");
  return (words.contains("rect") || words.contains("rectified")) && !is_denied;
}

bool says_raw(std::string_view name) {
  const Words words = words_in(name);
  return (words.contains("raw") || words.contains("unrectified")) && !says_rectified(name);
}

std::vector<std::uint32_t> cameras_of_boxes(std::span<const CameraName> boxes,
                                            std::span<const CameraName> cameras, std::size_t used) {
  const bool is_pair = boxes.size() == 2;
  std::vector<std::uint32_t> found;
  for (const CameraName& origin : boxes)
    found.push_back(likeliest_camera(origin, cameras, used, is_pair));
  if (!is_pair || found[0] != found[1]) return found;
  const bool is_reversed = !cameras.empty() && likeness(boxes[1], cameras[0], true) >
                                                   likeness(boxes[0], cameras[0], true);
  return is_reversed ? std::vector<std::uint32_t>{1, 0} : std::vector<std::uint32_t>{0, 1};
}

}  // namespace cairn::bags
