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
        // The prefix keeps a name with a colon from being read as a protocol.
        return capture_.open("file:" + request.address, cv::CAP_FFMPEG);
    }
    return false;
  }

  bool grab() override {
    if (!capture_.grab()) return false;
    // OpenCV 4.6 gives 0 for the frames that a decoder still holds at the end of a file.
    const double told_s = 1e-3 * capture_.get(cv::CAP_PROP_POS_MSEC);
    const double rate_hz = capture_.get(cv::CAP_PROP_FPS);
    position_s_ = told_s == 0 && started_ && rate_hz > 0 ? position_s_ + 1 / rate_hz : told_s;
    started_ = true;
    return true;
  }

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

  double position_s() override { return position_s_; }
  double listed_frames() override { return capture_.get(cv::CAP_PROP_FRAME_COUNT); }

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
  double position_s_ = 0;
  bool started_ = false;
};

}  // namespace

void cairn_open_video(const VideoRequest& request, std::unique_ptr<VideoCapture>& capture) {
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
  auto opened = std::make_unique<OpenCvCapture>();
  if (opened->open(request)) capture = std::move(opened);
}

}  // namespace cairn
