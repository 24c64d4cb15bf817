#pragma once

#include <memory>
#include <string>

#include "io/images/image_codec.h"

namespace cairn {

enum class VideoKind { kFile, kDevice, kNetwork, kGStreamer };

struct VideoRequest {
  VideoKind kind = VideoKind::kFile;
  std::string address;
  int width = 0;  ///< The size to ask a device for, if not 0.
  int height = 0;
};

/// What is known of a file's times and length, as far as it has been read.
struct VideoTimeline {
  std::int64_t t_ns = 0;      ///< Of the grabbed frame, from the first; always later than the last.
  bool has_own_times = true;  ///< A bare stream has none, and its frames come at `rate_hz`.
  double rate_hz = 0;         ///< 0 if the file does not say.
  int times_repaired = 0;     ///< They repeated or went back.
  int damaged_frames = 0;
  double listed_frames = 0;  ///< At the end: how many it claims to hold; 0 if it does not say.
};

/// One video file, device or stream.
class VideoCapture {
 public:
  virtual ~VideoCapture() = default;

  /// Waits for the next frame. False at the end, or if the other side has gone.
  virtual bool grab() = 0;
  /// The grabbed frame; empty if it cannot be decoded.
  virtual GreyImage retrieve() = 0;
  /// What `retrieve` gave last, as blue, green and red bytes: three times as wide. Empty for grey.
  virtual GreyImage colours() = 0;
  /// Of a file.
  [[nodiscard]] virtual VideoTimeline timeline() const { return {}; }
};

// Both leave `capture` alone if they cannot open.
/// In the module `video_file`, with FFmpeg. The format is told from the content.
extern "C" void cairn_open_video_file(const VideoRequest& request,
                                      std::unique_ptr<VideoCapture>& capture);
/// For the other kinds. In the module `video_input`, with OpenCV's videoio.
extern "C" void cairn_open_video(const VideoRequest& request,
                                 std::unique_ptr<VideoCapture>& capture);

}  // namespace cairn
