#include "engine/runtime/sleeping_arena.h"

#include <sched.h>
#include <unistd.h>
#include <algorithm>
#include <tuple>

namespace cairn {
namespace {

/// On Linux, both apply to the calling thread alone. A batch thread that wakes interrupts no other.
void yield_to_others(int niceness) {
  const sched_param no_priority{};
  std::ignore = sched_setscheduler(0, SCHED_BATCH, &no_priority);
  std::ignore = nice(niceness);
}

}  // namespace

thread_local SleepingArena::Thread* SleepingArena::own_thread_ = nullptr;

// With every slot reserved for our own threads, oneTBB sends no workers.
SleepingArena::SleepingArena(int threads, int niceness)
    : arena_(threads, threads), threads_(threads) {
  arena_.initialize();
  for (Thread& own : threads_)
    own.thread = std::thread([this, &own, niceness] { serve(own, niceness); });
}

SleepingArena::~SleepingArena() {
  drain();
}

void SleepingArena::serve(Thread& own, int niceness) {
  own_thread_ = &own;
  if (niceness > 0) yield_to_others(niceness);
  std::unique_lock lock(mutex_);
  const auto sleep = [&] {
    own.is_asleep = true;
    own.wanted.wait(lock, [this] { return needs_thread() || is_draining_; });
    own.is_asleep = false;
  };
  // It holds a slot from its first task on, and until then leaves that to whoever makes the graph.
  sleep();
  arena_.execute([&] {
    while (true) {
      sleep();
      if (!needs_thread()) return;
      own.ticket = own.visit.defer([] {});
      lock.unlock();
      own.visit.wait();  // Runs the arena's tasks meanwhile.
      lock.lock();
    }
  });
}

bool SleepingArena::needs_thread() const {
  return ready_ > std::ranges::count_if(
                      threads_, [](const Thread& one) { return one.ticket && !one.is_working; });
}

void SleepingArena::dismiss_if_idle() {
  for (Thread& one : threads_) {
    if (ready_ == 0 && !one.is_working) one.ticket = {};
  }
}

/// Always the same one, whose core may still have the last frame's data.
void SleepingArena::wake_first_sleeper(std::unique_lock<std::mutex> lock) {
  const auto sleeper = std::ranges::find(threads_, true, &Thread::is_asleep);
  if (sleeper == threads_.end()) return;
  lock.unlock();
  sleeper->wanted.notify_one();
}

void SleepingArena::note_ready() {
  const std::scoped_lock lock(mutex_);
  ++ready_;
}

void SleepingArena::wake() {
  std::unique_lock lock(mutex_);
  const bool has_free_thread = std::ranges::any_of(
      threads_, [](const Thread& one) { return one.ticket && !one.is_working; });
  if (ready_ > 0 && !has_free_thread) wake_first_sleeper(std::move(lock));
}

void SleepingArena::note_begun(double expected_s) {
  constexpr double kBriefS = 1e-3;
  std::unique_lock lock(mutex_);
  --ready_;
  own_thread_->is_working = true;
  dismiss_if_idle();
  if (expected_s >= kBriefS && needs_thread()) wake_first_sleeper(std::move(lock));
}

void SleepingArena::note_ended() {
  const std::scoped_lock lock(mutex_);
  own_thread_->is_working = false;
  dismiss_if_idle();
}

// The last thread to leave does whatever its own tasks have made ready.
void SleepingArena::drain() {
  {
    const std::scoped_lock lock(mutex_);
    is_draining_ = true;
  }
  for (Thread& one : threads_) {
    one.wanted.notify_one();
    if (one.thread.joinable()) one.thread.join();
  }
}

}  // namespace cairn
