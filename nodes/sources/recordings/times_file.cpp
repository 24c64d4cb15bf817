#include "nodes/sources/recordings/times_file.h"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <ctime>

#include "io/text/number_style.h"
#include "io/text/numbers.h"
#include "nodes/sources/recordings/frame_times.h"

namespace cairn {
namespace {

/// "2011-09-26 13:02:25.964389445"
std::optional<std::int64_t> parse_date_time(const std::string& text) {
  std::tm date{};
  const char* rest = strptime(text.c_str(), "%Y-%m-%d %H:%M:", &date);
  if (rest == nullptr) return std::nullopt;
  const std::optional<std::int64_t> minute_ns = parse_seconds(std::to_string(timegm(&date)));
  const std::optional<std::int64_t> second_ns = parse_seconds(rest);
  if (!minute_ns || !second_ns || std::abs(*second_ns) > 61'000'000'000) return std::nullopt;
  return *minute_ns + *second_ns;
}

/// One time far ahead would make all after it look backwards. As a repeat, it alone is dropped.
void level_time_spikes(std::vector<std::int64_t>& times) {
  for (std::size_t i = 1; i + 2 < times.size(); ++i) {
    const bool is_spike = times[i - 1] < times[i + 1] && times[i + 2] < times[i];
    if (is_spike && times[i + 1] < times[i]) times[i] = times[i - 1];
  }
}

}  // namespace

std::vector<std::int64_t> parse_stamps(const std::filesystem::path& path,
                                       const std::vector<TextLine>& stamps,
                                       std::vector<std::string>& warnings) {
  constexpr std::int64_t kEarliestUnixNs = 900'000'000'000'000'000;
  std::vector<double> numbers;
  for (const TextLine& stamp : stamps) {
    const double number = parse_number(stamp.text).value_or(NAN);
    if (std::isfinite(number)) numbers.push_back(number);
  }
  const TimeUnit unit = guess_time_unit(numbers);
  std::vector<std::int64_t> times;
  for (const TextLine& stamp : stamps) {
    const auto t_ns = numbers.empty() ? parse_date_time(stamp.text) : parse_time(stamp.text, unit);
    if (!t_ns) fail_at(path, stamp.number, excerpt(stamp.text) + " is not a time");
    times.push_back(*t_ns);
  }
  if (unit.exponent != 0 && times.front() < kEarliestUnixNs) {
    warnings.push_back(fmt::format("took the times of {} for {}, which puts frames {:g} s apart",
                                   path.string(), unit.name,
                                   1e-9 * static_cast<double>(median_period_ns(times))));
  }
  return times;
}

std::vector<std::int64_t> read_frame_times(const std::filesystem::path& path, bool keep_bad_times,
                                           std::vector<std::string>& warnings) {
  const std::vector<TextLine> lines = with_plain_numbers(path, read_lines(path));
  std::vector<std::int64_t> times = parse_stamps(path, lines, warnings);
  for (std::size_t i = 1; i < times.size() && !keep_bad_times; ++i) {
    if (times[i] > times[i - 1]) continue;
    fail_at(path, lines[i].number, "the time repeats or goes back; each frame needs a later one");
  }
  level_time_spikes(times);
  return times;
}

}  // namespace cairn
