#pragma once

#include <optional>
#include <string_view>
#include "io/detections/detections_file.h"
#include "schemas/live_pose.pb.h"

namespace cairn {

/// What one message from another process holds.
struct InboxMessage {
  std::optional<std::vector<RecordedBox>> boxes{};
  std::optional<msg::PoseHint> hint{};
};

/// Throws InputError with the cause and the fix.
InboxMessage parse_inbox_message(std::string_view text);

}  // namespace cairn
