#include "nodes/detection/find_detections.h"

#include "io/bags/bag_files.h"
#include "io/bags/bag_measurements.h"

namespace cairn {

std::filesystem::path find_detections(const std::filesystem::path& given,
                                      const std::filesystem::path& recording,
                                      std::string_view topic) {
  if (given.empty() && recording == bags::kRos2Input) return {};
  const std::filesystem::path& named = given.empty() ? recording : given;
  bags::check_topic_has_bag(named, topic, "--detections-topic");
  if (!topic.empty() || !given.empty() || recording.empty()) return named;
  std::error_code unreadable;
  std::filesystem::path inside = recording / "detections.csv";
  if (std::filesystem::exists(inside, unreadable)) return inside;
  return bags::is_bag_with_detections(recording) ? recording : std::filesystem::path();
}

}  // namespace cairn
