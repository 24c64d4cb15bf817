#include "nodes/sources/recordings/video_address.h"

#include <algorithm>
#include <array>

#include "engine/module.h"
#include "io/text/text_file.h"

namespace cairn {
std::unique_ptr<VideoCapture> open_video(const VideoRequest& request) {
  const auto open =
      request.kind == VideoKind::kFile
          ? module_function<decltype(cairn_open_video_file)>("video_file", "cairn_open_video_file")
          : module_function<decltype(cairn_open_video)>("video_input", "cairn_open_video");
  std::unique_ptr<VideoCapture> capture;
  open(request, capture);
  return capture;
}

std::optional<VideoRequest> parse_video_address(const std::string& input) {
  // A pipe cannot be looked into first, and a damaged video should be called one.
  constexpr std::array kExtensions{".avi", ".m4v", ".mjpeg", ".mjpg", ".mkv", ".mov",
                                   ".mp4", ".mpg", ".ts",    ".webm", ".y4m"};
  std::error_code unreadable;
  const std::filesystem::file_status file = std::filesystem::status(input, unreadable);
  if (is_character_file(file)) return VideoRequest{VideoKind::kDevice, input};
  if (exists(file)) {
    const std::string extension = lower_case(std::filesystem::path(input).extension().string());
    const bool is_video = std::ranges::count(kExtensions, extension) > 0 ||
                          (is_regular_file(file) && open_video({VideoKind::kFile, input}));
    if (is_directory(file) || !is_video) return std::nullopt;
    return VideoRequest{VideoKind::kFile, input};
  }
  if (input.find('!') != std::string::npos && input.find("appsink") != std::string::npos) {
    return VideoRequest{VideoKind::kGStreamer, input};
  }
  if (input.find("://") != std::string::npos) return VideoRequest{VideoKind::kNetwork, input};
  if (input.size() == 1 && input[0] >= '0' && input[0] <= '9') {
    return VideoRequest{VideoKind::kDevice, "/dev/video" + input};
  }
  return std::nullopt;
}

std::string without_credentials(std::string address) {
  const std::size_t scheme_end = address.find("://");
  const std::size_t at = address.rfind('@');
  if (scheme_end == std::string::npos || at == std::string::npos || at < scheme_end) return address;
  return address.erase(scheme_end + 3, at - scheme_end - 2);
}

}  // namespace cairn
