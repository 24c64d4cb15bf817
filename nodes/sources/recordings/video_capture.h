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
  /// The grabbed frame's time in a file.
  virtual double position_s() = 0;
  /// How many frames a file claims to hold; 0 or less if it does not say.
  virtual double listed_frames() = 0;
};

/// In the module `video_input`, with OpenCV's videoio. Leaves `capture` alone if it cannot open.
extern "C" void cairn_open_video(const VideoRequest& request,
                                 std::unique_ptr<VideoCapture>& capture);

}  // namespace cairn
