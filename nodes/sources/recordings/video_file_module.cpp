// Files are read with FFmpeg itself, since OpenCV's videoio loses the frames' own times.
extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/display.h>
#include <libswscale/swscale.h>
}

#include <algorithm>
#include <array>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <optional>

#include "nodes/sources/recordings/video_capture.h"

namespace cairn {
namespace {

/// No playlists, which would open other files, and nothing that FFmpeg would make of any text.
constexpr const char* kContainers =
    "asf,avi,dv,flv,h264,hevc,ivf,jpeg_pipe,m4v,matroska,mjpeg,mov,mpeg,mpegts,mpegvideo,mpjpeg,"
    "mxf,nut,obu,ogg,yuv4mpegpipe";
constexpr double kUsualRateHz = 25;

template <class Object, auto kFree>
struct Freer {
  void operator()(Object* object) const { kFree(&object); }
};
template <class Object, auto kFree>
using Owned = std::unique_ptr<Object, Freer<Object, kFree>>;

class VideoFile : public VideoCapture {
 public:
  bool open(const std::string& path) { return open_container(path) && open_decoder(); }

  bool grab() override {
    while (true) {
      const int result = avcodec_receive_frame(decoder_.get(), frame_.get());
      if (result == 0) break;
      if (result != AVERROR(EAGAIN) && result != AVERROR_EOF) ++timeline_.damaged_frames;
      if (result != AVERROR_EOF && feed_decoder()) continue;
      timeline_.listed_frames = listed_frames();
      return false;
    }
    if (frame_->decode_error_flags != 0) ++timeline_.damaged_frames;
    advance_time();
    return true;
  }

  GreyImage retrieve() override {
    constexpr int kAlignment = 64;  // The converter may write past the end of a row.
    scaler_.reset(sws_getCachedContext(scaler_.release(), frame_->width, frame_->height,
                                       static_cast<AVPixelFormat>(frame_->format), frame_->width,
                                       frame_->height, AV_PIX_FMT_BGR24, SWS_BICUBIC, nullptr,
                                       nullptr, nullptr));
    if (!scaler_) return {};
    padded_.create(frame_->height + 1, (frame_->width / kAlignment + 2) * kAlignment, CV_8UC3);
    const std::array<std::uint8_t*, 4> planes{padded_.data};
    const std::array<int, 4> steps{static_cast<int>(padded_.step)};
    sws_scale(scaler_.get(), frame_->data, frame_->linesize, 0, frame_->height, planes.data(),
              steps.data());
    bgr_ = padded_(cv::Rect(0, 0, frame_->width, frame_->height));
    if (turn_) {
      cv::Mat upright;
      cv::rotate(bgr_, upright, *turn_);
      bgr_ = upright;
    }
    GreyImage image{bgr_.cols, bgr_.rows, std::string(bgr_.total(), '\0')};
    cv::cvtColor(bgr_, cv::Mat(bgr_.size(), CV_8U, image.pixels.data()), cv::COLOR_BGR2GRAY);
    return image;
  }

  GreyImage colours() override {
    GreyImage bytes{3 * bgr_.cols, bgr_.rows, std::string(3 * bgr_.total(), '\0')};
    bgr_.copyTo(cv::Mat(bgr_.size(), CV_8UC3, bytes.pixels.data()));
    return bytes;
  }

  [[nodiscard]] VideoTimeline timeline() const override { return timeline_; }

 private:
  bool open_container(const std::string& path) {
    AVIOContext* file = nullptr;
    // The prefix keeps a name with a colon from being read as a protocol.
    if (avio_open(&file, ("file:" + path).c_str(), AVIO_FLAG_READ) < 0) return false;
    file_.reset(file);
    AVFormatContext* container = avformat_alloc_context();
    if (container == nullptr) return false;
    container->pb = file;
    container->format_whitelist = av_strdup(kContainers);
    if (avformat_open_input(&container, "", nullptr, nullptr) < 0) return false;
    container_.reset(container);
    return avformat_find_stream_info(container, nullptr) >= 0;
  }

  bool open_decoder() {
    const AVCodec* codec = nullptr;
    const int index = av_find_best_stream(container_.get(), AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0);
    if (index < 0) return false;
    stream_ = container_->streams[index];
    decoder_.reset(avcodec_alloc_context3(codec));
    if (!decoder_ || !frame_ || !packet_ ||
        avcodec_parameters_to_context(decoder_.get(), stream_->codecpar) < 0)
      return false;
    decoder_->pkt_timebase = stream_->time_base;
    decoder_->thread_count = 0;
    decoder_->max_pixels = std::int64_t{2} * kMaxImageSide * kMaxImageSide;
    const std::string_view container = container_->iformat->name;
    timeline_.has_own_times = (container_->iformat->flags & AVFMT_NOTIMESTAMPS) == 0 &&
                              container != "jpeg_pipe" && container != "mjpeg" &&
                              container != "mpjpeg";
    if (const auto* matrix = av_stream_get_side_data(stream_, AV_PKT_DATA_DISPLAYMATRIX, nullptr)) {
      const auto quarters =
          std::lround(av_display_rotation_get(reinterpret_cast<const std::int32_t*>(matrix)) / 90);
      if (quarters == 1) turn_ = cv::ROTATE_90_COUNTERCLOCKWISE;
      if (quarters == -1) turn_ = cv::ROTATE_90_CLOCKWISE;
      if (quarters == 2 || quarters == -2) turn_ = cv::ROTATE_180;
    }
    return avcodec_open2(decoder_.get(), codec, nullptr) == 0;
  }

  /// False if the decoder has been told of the end already.
  bool feed_decoder() {
    while (av_read_frame(container_.get(), packet_.get()) == 0) {
      if (const std::int64_t stamp = std::max(packet_->pts, packet_->dts);
          stamp != AV_NOPTS_VALUE) {
        const double unit_s = av_q2d(container_->streams[packet_->stream_index]->time_base);
        end_s_ = std::max(
            end_s_, unit_s * (static_cast<double>(stamp) + static_cast<double>(packet_->duration)));
      }
      const bool is_video = packet_->stream_index == stream_->index;
      const bool is_cut = (packet_->flags & AV_PKT_FLAG_CORRUPT) != 0;
      if (is_video && (avcodec_send_packet(decoder_.get(), packet_.get()) < 0 || is_cut))
        ++timeline_.damaged_frames;
      av_packet_unref(packet_.get());
      if (is_video) return true;
    }
    return avcodec_send_packet(decoder_.get(), nullptr) != AVERROR_EOF;
  }

  void advance_time() {
    const AVRational rate = timeline_.has_own_times ? stream_->avg_frame_rate : decoder_->framerate;
    timeline_.rate_hz = rate.num > 0 && rate.den > 0 ? av_q2d(rate) : 0;
    const double period_s = 1 / (timeline_.rate_hz > 0 ? timeline_.rate_hz : kUsualRateHz);
    double t_s = frames_ == 0 ? 0 : t_s_ + period_s;
    if (timeline_.has_own_times && frame_->best_effort_timestamp != AV_NOPTS_VALUE) {
      const double stamp_s =
          av_q2d(stream_->time_base) * static_cast<double>(frame_->best_effort_timestamp);
      // A stream that was joined from two goes on from its last frame.
      const bool goes_back = origin_s_ && stamp_s - *origin_s_ <= t_s_;
      timeline_.times_repaired += goes_back ? 1 : 0;
      if (!origin_s_ || goes_back) origin_s_ = stamp_s - t_s;
      t_s = stamp_s - origin_s_.value_or(0);
    }
    constexpr double kLatestS = 4e9;
    t_s_ = t_s;
    timeline_.t_ns = std::max<std::int64_t>(std::llround(1e9 * std::min(t_s, kLatestS)),
                                            frames_ == 0 ? 0 : timeline_.t_ns + 1);
    ++frames_;
  }

  /// By the end of the longest stream, since the sound may outlast the pictures.
  [[nodiscard]] double listed_frames() const {
    if (!timeline_.has_own_times ||
        container_->duration_estimation_method != AVFMT_DURATION_FROM_STREAM ||
        container_->duration <= 0)
      return 0;
    double listed_s = static_cast<double>(container_->duration) / AV_TIME_BASE;
    // AVI's duration is scaled to what is left of the file, and its count is not.
    if (container_->iformat->name == std::string_view("avi"))
      listed_s = av_q2d(stream_->time_base) * static_cast<double>(stream_->nb_frames);
    return frames_ + std::max(listed_s - end_s_, 0.0) * timeline_.rate_hz;
  }

  Owned<AVIOContext, avio_closep> file_;
  Owned<AVFormatContext, avformat_close_input> container_;
  Owned<AVCodecContext, avcodec_free_context> decoder_;
  Owned<AVPacket, av_packet_free> packet_{av_packet_alloc()};
  Owned<AVFrame, av_frame_free> frame_{av_frame_alloc()};
  std::unique_ptr<SwsContext, void (*)(SwsContext*)> scaler_{nullptr, sws_freeContext};
  AVStream* stream_ = nullptr;
  std::optional<cv::RotateFlags> turn_;
  cv::Mat padded_;
  cv::Mat bgr_;
  VideoTimeline timeline_;
  int frames_ = 0;
  double t_s_ = 0;
  std::optional<double> origin_s_;
  double end_s_ = 0;  ///< Of the latest packet of any stream.
};

}  // namespace

void cairn_open_video_file(const VideoRequest& request, std::unique_ptr<VideoCapture>& capture) {
  av_log_set_level(AV_LOG_QUIET);
  auto opened = std::make_unique<VideoFile>();
  if (opened->open(request.address)) capture = std::move(opened);
}

}  // namespace cairn
