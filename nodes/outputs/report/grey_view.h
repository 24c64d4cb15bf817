#pragma once

#include <opencv2/core/mat.hpp>
#include <stdexcept>

#include "nodes/messages/frame_view.h"

namespace cairn {

/// Shares the message's pixels, which must outlive it and are not to be changed.
inline cv::Mat grey_view(const ImageView& image) {
  if (image.data.empty() || image.data.size() != std::size_t{image.width} * image.height) {
    throw std::runtime_error("an image's pixels do not fill its width and height");
  }
  return {static_cast<int>(image.height), static_cast<int>(image.width), CV_8U,
          const_cast<char*>(image.data.data())};
}

}  // namespace cairn
