#pragma once

#include <optional>

#include "nodes/transport/curve_keys.h"

namespace cairn {

struct Endpoint {
  std::string address;  ///< As ZeroMQ spells it.
  std::optional<CurveKeys> keys{};
};

/// Reads a port (on loopback), tcp://HOST:PORT or ipc://PATH, and opens no socket. Throws
/// InputError for an address that another machine could reach, unless there is a key file.
Endpoint make_endpoint(const std::string& text, const std::filesystem::path& key_file);

}  // namespace cairn
