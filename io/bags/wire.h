#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "io/mcap/encoding.h"

namespace cairn::bags {

using mcap::FormatError;

/// How a topic's messages are serialized.
enum class Encoding { kRos1, kCdr, kOther };

/// Takes the fields of a ROS message from the front of its bytes. ROS 1 packs them little-endian.
/// ROS 2's CDR aligns each to its size, in either byte order, and ends strings with a zero. No
/// length is trusted beyond the bytes that are there.
class Wire {
 public:
  explicit Wire(std::string_view bytes, Encoding encoding = Encoding::kRos1)
      : bytes_(bytes), cdr_(encoding == Encoding::kCdr) {
    if (encoding == Encoding::kOther)
      throw FormatError("it is serialized neither as ROS 1 nor CDR");
    if (!cdr_) return;
    const std::string_view kind = take(4);
    if (kind[0] != 0 || (kind[1] != 0 && kind[1] != 1)) throw FormatError("it is not plain CDR");
    big_endian_ = kind[1] == 0;
    *this = Wire(bytes.substr(offset_), cdr_, big_endian_);  // Alignment counts from here.
  }

  template <class Number>
  Number number() {
    if (cdr_) take((sizeof(Number) - offset_ % sizeof(Number)) % sizeof(Number));
    std::array<char, sizeof(Number)> raw{};
    std::ranges::copy(take(raw.size()), raw.begin());
    if (big_endian_) std::ranges::reverse(raw);
    return std::bit_cast<Number>(raw);
  }

  template <std::size_t kCount>
  std::array<double, kCount> doubles() {
    std::array<double, kCount> values{};
    for (double& value : values) value = number<double>();
    return values;
  }

  /// A uint8[].
  std::string_view bytes() { return take(number<std::uint32_t>()); }

  std::string_view text() {
    std::string_view value = bytes();
    if (!cdr_ || value.empty()) return value;
    if (value.back() != '\0') throw FormatError("a string has no end");
    value.remove_suffix(1);
    return value;
  }

  std::int64_t time_ns() {
    const std::int64_t seconds =
        cdr_ ? std::int64_t{number<std::int32_t>()} : std::int64_t{number<std::uint32_t>()};
    return seconds * 1'000'000'000 + number<std::uint32_t>();
  }

  /// Takes a std_msgs/Header and returns its stamp.
  std::int64_t header() { return header_with_frame().first; }

  /// The same with its frame, less the slash that ROS 1 may put in front.
  std::pair<std::int64_t, std::string_view> header_with_frame() {
    if (!cdr_) number<std::uint32_t>();  // The sequence number.
    const std::int64_t t_ns = time_ns();
    return {t_ns, frame()};
  }

  std::string_view frame() {
    const std::string_view name = text();
    return name.substr(name.starts_with('/') ? 1 : 0);
  }

  /// CDR may pad a message to a multiple of four bytes.
  [[nodiscard]] bool at_end() const { return bytes_.size() - offset_ < (cdr_ ? 4U : 1U); }
  [[nodiscard]] bool is_cdr() const { return cdr_; }

 private:
  Wire(std::string_view bytes, bool cdr, bool big_endian)
      : bytes_(bytes), cdr_(cdr), big_endian_(big_endian) {}

  std::string_view take(std::size_t size) {
    if (size > bytes_.size() - offset_) throw FormatError("a field runs past the end of its data");
    offset_ += size;
    return bytes_.substr(offset_ - size, size);
  }

  std::string_view bytes_;
  std::size_t offset_ = 0;
  bool cdr_;
  bool big_endian_ = false;
};

}  // namespace cairn::bags
