#pragma once

#include <tbb/task_arena.h>
#include <tbb/task_group.h>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace cairn {

/// A oneTBB arena whose threads sleep as soon as it has no task for them.
///
/// oneTBB's own workers spin before they sleep, which between a camera's frames wastes a fifth of
/// the CPU. This arena has none. Its threads enter it while tasks are ready, and leave when none
/// is. oneTBB cannot tell them that, so each task is reported: when it is ready, begins and ends.
class SleepingArena {
 public:
  /// A `niceness` above 0 makes the threads yield their cores to others.
  SleepingArena(int threads, int niceness);
  SleepingArena(const SleepingArena&) = delete;
  SleepingArena& operator=(const SleepingArena&) = delete;
  ~SleepingArena();

  /// Gives what `make` returns. A flow graph runs in the arena that it was made in.
  auto inside(const auto& make) { return arena_.execute(make); }

  void note_ready();
  /// For a thread outside the arena, once it has made tasks ready. Those inside take their own.
  void wake();
  /// A brief task wakes no thread for the other ready ones: its own will soon take them.
  void note_begun(double expected_s);
  void note_ended();

  /// Waits until no task is ready or running, and ends the threads.
  void drain();

 private:
  struct Thread {
    tbb::task_group visit;
    tbb::task_handle ticket;  ///< The thread stays in the arena until this is dropped.
    bool is_working = false;
    bool is_asleep = false;
    std::condition_variable wanted;
    std::thread thread;
  };

  void serve(Thread& own, int niceness);
  [[nodiscard]] bool needs_thread() const;
  void dismiss_if_idle();
  void wake_first_sleeper(std::unique_lock<std::mutex> lock);

  static thread_local Thread* own_thread_;

  tbb::task_arena arena_;
  std::mutex mutex_;
  int ready_ = 0;
  bool is_draining_ = false;
  std::deque<Thread> threads_;
};

}  // namespace cairn
