#pragma once

#include <filesystem>
#include <string>

namespace cairn {

/// One side's CURVE keys, each as 40 characters of Z85.
struct CurveKeys {
  std::string secret_key;
  std::string public_key;
  std::string peer_key;  ///< The public key of the only peer that is trusted.
};

/// Writes a matching server.key and client.key, which only their owner can read. Never overwrites.
void write_key_files(const std::filesystem::path& folder);

CurveKeys read_key_file(const std::filesystem::path& path);

/// A key's 32 bytes; empty if `key` is not one.
std::string key_bytes(const std::string& key);

}  // namespace cairn
