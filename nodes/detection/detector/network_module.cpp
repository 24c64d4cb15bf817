#include <algorithm>
#include <mutex>
#include <opencv2/core/utils/logger.hpp>
#include <opencv2/dnn.hpp>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "nodes/detection/detector/network.h"
#include "nodes/detection/detector/onnx_model.h"

namespace cairn {
namespace {

std::runtime_error opencv_failure(const cv::Exception& error) {
  std::string reason = error.err;
  std::ranges::replace(reason, '\n', ' ');
  return std::runtime_error("OpenCV " CV_VERSION " says: " + reason);
}

class OpenCvNetwork : public Network {
 public:
  explicit OpenCvNetwork(OnnxModel model)
      : net_(cv::dnn::readNetFromONNX(model.bytes.data(), model.bytes.size())),
        model_(std::move(model)) {
    model_.bytes = std::string();
    if (model_.outputs.empty()) model_.outputs = net_.getUnconnectedOutLayersNames();
    // OpenCV 4.6 silently loses a factor that it fuses into a product of matrices.
    if (model_.has_attention) net_.enableFusion(false);
  }

  [[nodiscard]] InputSize input_size() const override { return model_.input; }
  [[nodiscard]] int distance_bins() const override { return model_.distance_bins; }

  std::vector<Tensor> run(const Picture& picture, const Letterbox& letterbox) override {
    try {
      net_.setInput(make_input(picture, letterbox));
      std::vector<cv::Mat> outputs;
      net_.forward(outputs, model_.outputs);
      std::vector<Tensor> tensors;
      tensors.reserve(outputs.size());
      for (const cv::Mat& output : outputs) {
        tensors.push_back({{output.size.p, output.size.p + output.dims},
                           {output.begin<float>(), output.end<float>()}});
      }
      return tensors;
    } catch (const cv::Exception& error) {
      throw opencv_failure(error);
    }
  }

 private:
  /// In colour, if it has any.
  static cv::Mat pixels_of(const Picture& picture) {
    const GreyImage& grey = picture.grey;
    if (picture.bgr.size() == 3 * grey.pixels.size())
      return {grey.height, grey.width, CV_8UC3, const_cast<char*>(picture.bgr.data())};
    const std::vector<std::uint8_t> file(picture.file_bytes.begin(), picture.file_bytes.end());
    cv::Mat colour;
    if (!file.empty())
      colour = cv::imdecode(file, cv::IMREAD_COLOR | cv::IMREAD_IGNORE_ORIENTATION);
    if (!colour.empty()) return colour;
    return {grey.height, grey.width, CV_8U, const_cast<char*>(grey.pixels.data())};
  }

  static cv::Mat make_input(const Picture& picture, const Letterbox& letterbox) {
    const cv::Scalar trained_padding = cv::Scalar::all(114);
    cv::Mat canvas(letterbox.canvas.height, letterbox.canvas.width, CV_8UC3, trained_padding);
    cv::Mat fitted = canvas(cv::Rect(0, 0, letterbox.fitted.width, letterbox.fitted.height));
    cv::Mat resized;
    cv::resize(pixels_of(picture), resized, fitted.size(), 0, 0, cv::INTER_LINEAR);
    if (resized.channels() == 1) cv::cvtColor(resized, resized, cv::COLOR_GRAY2BGR);
    resized.copyTo(fitted);
    return cv::dnn::blobFromImage(canvas, letterbox.gain, {}, {}, letterbox.red_first);
  }

  cv::dnn::Net net_;
  OnnxModel model_;
};

}  // namespace

void cairn_load_network(std::string_view onnx, const SizeRequest& size,
                        std::unique_ptr<Network>& network) {
  static std::once_flag configured;
  std::call_once(configured, [] {
    // How OpenCV splits a layer between threads changes its rounding. Frames run side by side
    // instead.
    cv::setNumThreads(0);
    cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
  });
  try {
    network = std::make_unique<OpenCvNetwork>(prepare_onnx_model(onnx, size));
  } catch (const cv::Exception& error) {
    throw opencv_failure(error);
  }
}

}  // namespace cairn
