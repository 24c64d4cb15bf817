#include "io/images/opencv_threads.h"

#include <opencv2/core/utility.hpp>

namespace cairn {

void keep_opencv_on_calling_thread() {
  cv::setNumThreads(0);
}

}  // namespace cairn
