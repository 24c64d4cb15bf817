#pragma once

#include <optional>
#include <string>

#include "nodes/sources/recordings/video_capture.h"

namespace cairn {

/// The video that `input` names; nothing if it is to be taken for a recording.
std::optional<VideoRequest> parse_video_address(const std::string& input);

/// Null if it cannot be opened.
std::unique_ptr<VideoCapture> open_video(const VideoRequest& request);

/// `address` for messages: without the user and password of a URL.
std::string without_credentials(std::string address);

}  // namespace cairn
