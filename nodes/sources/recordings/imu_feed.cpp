#include "nodes/sources/recordings/imu_feed.h"

#include <fmt/format.h>
#include "io/bags/bag.h"
#include "io/text/numbers.h"
#include "nodes/messages/geometry_messages.h"

namespace cairn {

void ImuFeed::mount(std::string origin, const Pose& body_from_imu, std::int64_t time_shift_ns) {
  origin_ = std::move(origin);
  body_from_imu_ = body_from_imu;
  shift_ns_ = time_shift_ns;
}

std::size_t ImuFeed::assign(std::vector<ImuSample> samples) {
  std::ranges::stable_sort(samples, {}, &ImuSample::t_ns);
  const std::size_t repeats = bags::drop_repeated_times(samples);
  samples_.assign(samples.begin(), samples.end());
  if (!samples.empty()) first_sample_ns_ = samples[0].t_ns;
  return repeats;
}

void ImuFeed::add(const ImuSample& sample) {
  constexpr std::size_t kMaxWaiting = 10'000;
  if (!samples_.empty() && sample.t_ns == samples_.back().t_ns) return;
  if (!samples_.empty() && sample.t_ns < samples_.back().t_ns) samples_.clear();
  if (samples_.size() == kMaxWaiting) samples_.pop_front();
  samples_.push_back(sample);
  if (!first_sample_ns_) first_sample_ns_ = sample.t_ns;
}

std::optional<msg::ImuSamples> ImuFeed::take_until(std::int64_t t_ns, bool repeats) {
  constexpr std::int64_t kLatestNs = 500'000'000;
  if (!is_mounted()) return std::nullopt;
  if (frames_++ == 0) first_frame_ns_ = t_ns;
  const std::int64_t now_ns = t_ns + shift_ns_;
  const std::int64_t given_ns = given_until_ns_.value_or(now_ns - kLatestNs);
  while (!samples_.empty() && samples_.front().t_ns <= std::min(given_ns, now_ns - kLatestNs))
    samples_.pop_front();
  msg::ImuSamples message;
  *message.mutable_body_from_imu() = to_message(body_from_imu_);
  bool is_covered = false;
  for (const ImuSample& sample : samples_) {
    is_covered |= std::abs(sample.t_ns - now_ns) < kLatestNs;
    if (sample.t_ns - now_ns >= kLatestNs) break;
    if (repeats || sample.t_ns > given_ns) {
      message.add_t_ns(sample.t_ns - shift_ns_);
      message.mutable_turn_rates()->Add(sample.turn_rate.begin(), sample.turn_rate.end());
      message.mutable_accelerations()->Add(sample.acceleration.begin(), sample.acceleration.end());
      given_until_ns_ = sample.t_ns;
    }
    if (sample.t_ns >= now_ns) break;
  }
  bare_frames_ += is_covered ? 0 : 1;
  return message;
}

std::optional<std::string> ImuFeed::warning() const {
  if (10 * bare_frames_ <= frames_) return std::nullopt;
  return fmt::format(
      "the IMU of {} has no samples at {} of {} frames, and was left out there. Its times begin "
      "{}, "
      "and the images' at {} s; put both on one clock, or give --imu none",
      origin_, bare_frames_, frames_,
      first_sample_ns_ ? fmt::format("at {} s", format_seconds(*first_sample_ns_)) : "never",
      format_seconds(first_frame_ns_));
}

}  // namespace cairn
