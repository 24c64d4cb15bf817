#include <opencv2/core/utils/logger.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/videoio.hpp>

#include "nodes/sources/recordings/video_capture.h"

namespace cairn {
namespace {

constexpr int kNetworkTimeoutMs = 5000;

class OpenCvCapture : public VideoCapture {
 public:
  bool open(const VideoRequest& request) {
    switch (request.kind) {
      case VideoKind::kDevice:
        return open_device(request);
      case VideoKind::kGStreamer:
        return capture_.open(request.address, cv::CAP_GSTREAMER);
      case VideoKind::kNetwork:
        return capture_.open(request.address, cv::CAP_FFMPEG,
                             {cv::CAP_PROP_OPEN_TIMEOUT_MSEC, kNetworkTimeoutMs,
                              cv::CAP_PROP_READ_TIMEOUT_MSEC, kNetworkTimeoutMs});
      case VideoKind::kFile:
        break;
    }
    return false;
  }

  bool grab() override { return capture_.grab(); }

  GreyImage retrieve() override {
    if (!capture_.retrieve(frame_) || frame_.depth() != CV_8U) return {};
    GreyImage image{frame_.cols, frame_.rows, std::string(frame_.total(), '\0')};
    cv::Mat grey(frame_.size(), CV_8U, image.pixels.data());
    if (frame_.channels() >= 3) {
      cv::cvtColor(frame_, grey, cv::COLOR_BGR2GRAY);
    } else {
      cv::extractChannel(frame_, grey, 0);
    }
    return image;
  }

  GreyImage colours() override {
    if (frame_.channels() < 3 || frame_.depth() != CV_8U) return {};
    GreyImage bytes{3 * frame_.cols, frame_.rows, std::string(3 * frame_.total(), '\0')};
    cv::Mat bgr(frame_.size(), CV_8UC3, bytes.pixels.data());
    cv::mixChannels(frame_, bgr, {0, 0, 1, 1, 2, 2});
    return bytes;
  }

 private:
  bool open_device(const VideoRequest& request) {
    if (!capture_.open(request.address, cv::CAP_V4L2)) return false;
    if (request.width > 0) {
      capture_.set(cv::CAP_PROP_FRAME_WIDTH, request.width);
      capture_.set(cv::CAP_PROP_FRAME_HEIGHT, request.height);
    }
    return true;
  }

  cv::VideoCapture capture_;
  cv::Mat frame_;
};

}  // namespace

void cairn_open_video(const VideoRequest& request, std::unique_ptr<VideoCapture>& capture) {
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
  auto opened = std::make_unique<OpenCvCapture>();
  if (opened->open(request)) capture = std::move(opened);
}

}  // namespace cairn
