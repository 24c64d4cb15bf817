#pragma once

namespace cairn {

/// Makes OpenCV do its work on the thread that calls it. Frames and nodes already run side by side,
/// and its own workers would spin after each call.
void keep_opencv_on_calling_thread();

}  // namespace cairn
