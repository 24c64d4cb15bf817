#include "nodes/sources/recordings/frame_times.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <ctime>
#include <regex>
#include "io/text/numbers.h"

namespace cairn {
namespace {

template <class Time>
Time median_step(std::span<const Time> times) {
  std::vector<Time> steps;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] != times[i - 1]) steps.push_back(std::abs(times[i] - times[i - 1]));
  }
  if (steps.empty()) return 0;
  const auto middle = steps.begin() + (std::ssize(steps) - 1) / 2;
  std::ranges::nth_element(steps, middle);
  return *middle;
}

}  // namespace

TimeUnit guess_time_unit(std::span<const double> stamps) {
  constexpr std::array<TimeUnit, 4> kUnits{
      {{"seconds", 0}, {"milliseconds", -3}, {"microseconds", -6}, {"nanoseconds", -9}}};
  if (stamps.empty()) return {};
  const double step = median_step(stamps);
  for (const TimeUnit& unit : kUnits) {
    const double unit_s = std::pow(10.0, unit.exponent);
    const double t_s = stamps[stamps.size() / 2] * unit_s;
    const bool unix_time = t_s > 9e8 && t_s < 4.6e9;
    if (t_s < 4.6e9 && step * unit_s < (unix_time ? 600 : 5)) return unit;
  }
  return kUnits.back();
}

std::optional<std::int64_t> parse_time(std::string_view text, const TimeUnit& unit) {
  if (unit.exponent == 0 || !parse_number(text)) return parse_seconds(text);
  const std::size_t mark = text.find_first_of("eE");
  const double exponent =
      mark == std::string_view::npos ? 0 : parse_number(text.substr(mark + 1)).value_or(0);
  return parse_seconds(fmt::format("{}e{:.0f}", text.substr(0, mark), exponent + unit.exponent));
}

std::optional<std::string> time_in_name(const std::string& name) {
  static const std::regex kUnix(R"((?:^|\D)(\d{10})[-_](\d{1,9})(?!\d))");
  static const std::regex kDate(
      R"((?:^|\D)(20\d\d)\D?([01]\d)\D?([0-3]\d)\D?([0-2]\d)\D?([0-5]\d)\D?([0-5]\d)\D?(\d{0,9})(?!\d))");
  std::smatch match;
  if (std::regex_search(name, match, kUnix))
    return fmt::format("{}.{:0>9}", match.str(1), match.str(2));
  if (!std::regex_search(name, match, kDate)) return std::nullopt;
  std::tm date{};
  const std::string text = match.format("$1 $2 $3 $4 $5 $6");
  if (strptime(text.c_str(), "%Y %m %d %H %M %S", &date) == nullptr) return std::nullopt;
  return fmt::format("{}.{:0<9}", timegm(&date), match.str(7));
}

std::int64_t median_period_ns(std::span<const std::int64_t> times_ns) {
  return median_step(times_ns);
}

std::vector<IndexPair> pair_by_time(std::span<const std::int64_t> left_ns,
                                    std::span<const std::int64_t> right_ns,
                                    std::int64_t tolerance_ns) {
  const auto apart_ns = [&](std::size_t left, std::size_t right) {
    const bool both = left < left_ns.size() && right < right_ns.size();
    return both ? std::abs(left_ns[left] - right_ns[right]) : INT64_MAX;
  };
  std::vector<IndexPair> pairs;
  std::size_t left = 0;
  std::size_t right = 0;
  while (left < left_ns.size() || right < right_ns.size()) {
    if (apart_ns(left, right) <=
        std::min({tolerance_ns, apart_ns(left + 1, right), apart_ns(left, right + 1)})) {
      pairs.push_back({left++, right++});
    } else if (right == right_ns.size() ||
               (left < left_ns.size() && left_ns[left] < right_ns[right])) {
      pairs.push_back({left++, std::nullopt});
    } else {
      pairs.push_back({std::nullopt, right++});
    }
  }
  return pairs;
}

}  // namespace cairn
