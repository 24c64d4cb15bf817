#include "nodes/detection/detector/background_detector.h"

#include <gmock/gmock.h>

#include <semaphore>

namespace cairn {
namespace {

TEST(BackgroundDetector, IsNeverWaitedForAndTakesTheNewestFrame) {
  std::counting_semaphore<> begun(0);
  std::counting_semaphore<> may_end(0);
  BackgroundDetector detector([&](const RecordedFrameView&) {
    begun.release();
    may_end.acquire();
    msg::Detections found;
    found.add_boxes();
    return found;
  });
  detector.offer(1, {});
  begun.acquire();
  EXPECT_FALSE(detector.offer(2, {}));
  EXPECT_TRUE(detector.offer(3, {}));
  EXPECT_FALSE(detector.take());
  may_end.release(2);
  std::vector<std::int64_t> times_ns;
  while (times_ns.size() < 2) {
    const msg::Detections found = detector.take().value_or(msg::Detections());
    for (const msg::Detection& box : found.boxes()) times_ns.push_back(box.t_ns());
    std::this_thread::yield();
  }
  EXPECT_THAT(times_ns, testing::ElementsAre(1, 3));
}

}  // namespace
}  // namespace cairn
