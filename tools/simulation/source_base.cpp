#include "tools/simulation/source_base.h"

#include "nodes/messages/geometry_messages.h"
#include "tools/simulation/files.h"

namespace cairn::sim {

SourceBase::SourceBase(const SourceOptions& options) : deployment_(options), pacer_(options.speed) {
  if (options.truth.empty()) return;
  write_site_truth(deployment_, options.truth);
  write_true_trajectory(deployment_, options.truth);
}

std::optional<std::int64_t> SourceBase::advance() {
  if (frame_ + 1 >= deployment_.frames()) return std::nullopt;
  const std::int64_t t_ns = Deployment::t_ns(++frame_);
  return pacer_.wait_for(t_ns, stop_token()) ? std::optional(t_ns) : std::nullopt;
}

void SourceBase::write_boxes(Tick& tick) const {
  msg::Detections detections;
  for (const DetectedBox& box : deployment_.detect(frame_)) {
    *detections.add_boxes() = detection_message(0, box.label, box.confidence, box.pixels);
  }
  tick.write(kBoxes, detections);
}

}  // namespace cairn::sim
