#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cairn {

/// Two images further apart in time than this are no stereo pair.
inline constexpr std::int64_t kMaxSkewNs = 10'000'000;

struct TimeUnit {
  std::string_view name = "seconds";
  int exponent = 0;  ///< The unit is 10 to this power of a second.
};

/// The unit in which `stamps` advance at 0.2 to 200 Hz. Unix times are also known by their size.
TimeUnit guess_time_unit(std::span<const double> stamps);

/// Exact nanoseconds. Nothing if `text` is no number, or lies beyond 146 years.
std::optional<std::int64_t> parse_time(std::string_view text, const TimeUnit& unit);

/// The time in a name such as "2024-05-01_10-00-59.800", "20240501_100059_800" or
/// "1714557659_800000000", in decimal seconds. A date is taken as UTC.
std::optional<std::string> time_in_name(const std::string& name);

/// The median step between neighbours; 0 if there are none.
std::int64_t median_period_ns(std::span<const std::int64_t> times_ns);

/// Positions in the left and the right list. One is missing if that image has no partner.
using IndexPair = std::array<std::optional<std::size_t>, 2>;

/// Merges two ascending lists. Two times make a pair if each is the other's nearest, and they lie
/// within `tolerance_ns`.
std::vector<IndexPair> pair_by_time(std::span<const std::int64_t> left_ns,
                                    std::span<const std::int64_t> right_ns,
                                    std::int64_t tolerance_ns = kMaxSkewNs);

}  // namespace cairn
