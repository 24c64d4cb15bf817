#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include "core/geometry/pose.h"

namespace cairn::bags {

/// Serializes a ROS 2 message field by field, in little-endian CDR.
class CdrWriter {
 public:
  template <class... Numbers>
  CdrWriter& put(Numbers... values) {
    (put_one(values), ...);
    return *this;
  }

  /// An array of a fixed length, which has no count in front.
  template <class Range>
  CdrWriter& doubles(const Range& values) {
    for (const double value : values) put_one(value);
    return *this;
  }

  CdrWriter& count(std::size_t items) { return put(static_cast<std::uint32_t>(items)); }

  CdrWriter& text(std::string_view value) {
    count(value.size() + 1);
    bytes_.append(value).push_back('\0');
    return *this;
  }

  CdrWriter& header(std::int64_t t_ns, std::string_view frame) {
    constexpr std::int64_t kSecond = 1'000'000'000;
    const std::int64_t fraction = (t_ns % kSecond + kSecond) % kSecond;
    return put(static_cast<std::int32_t>((t_ns - fraction) / kSecond),
               static_cast<std::uint32_t>(fraction))
        .text(frame);
  }

  /// A geometry_msgs/Pose or Transform.
  CdrWriter& pose(const Pose& value) {
    return doubles(Eigen::Vector3d(value.translation()))
        .doubles(Eigen::Quaterniond(value.linear()).coeffs());
  }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  static_assert(std::endian::native == std::endian::little);
  static constexpr std::size_t kPrefix = 4;

  template <class Number>
  void put_one(Number value) {
    bytes_.append((sizeof value - (bytes_.size() - kPrefix) % sizeof value) % sizeof value, '\0');
    bytes_.append(std::bit_cast<std::array<char, sizeof value>>(value).data(), sizeof value);
  }

  std::string bytes_{"\0\1\0\0", kPrefix};
};

}  // namespace cairn::bags
