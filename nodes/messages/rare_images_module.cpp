#include <opencv2/core/utils/logger.hpp>
#include <opencv2/imgcodecs.hpp>

#include "nodes/messages/rare_images.h"

namespace cairn {

void cairn_decode_rare_image(std::string_view file_bytes, RareImage& image) try {
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
  const cv::Mat grey = cv::imdecode(std::vector<std::uint8_t>(file_bytes.begin(), file_bytes.end()),
                                    cv::IMREAD_ANYDEPTH | cv::IMREAD_IGNORE_ORIENTATION);
  if (grey.empty() || (grey.type() != CV_8U && grey.type() != CV_16U)) return;
  image = {grey.cols, grey.rows, grey.type() == CV_16U, std::vector<std::uint16_t>(grey.total())};
  grey.convertTo(cv::Mat(grey.size(), CV_16U, image.samples.data()), CV_16U);
} catch (const cv::Exception&) {
  image = {};
}

}  // namespace cairn
