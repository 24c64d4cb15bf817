#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <string>

namespace cairn {

inline constexpr std::uint32_t kLinkVersion = 1;
/// How often an end that waits looks for a lost peer or an interruption.
inline constexpr std::chrono::milliseconds kLinkPollInterval{100};

/// What both ends of a link are told.
struct LinkOptions {
  std::string endpoint;
  std::filesystem::path keys;
  double timeout_s = 10;
  double resume_s = 20;
};

}  // namespace cairn
