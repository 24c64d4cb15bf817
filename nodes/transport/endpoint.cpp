#include "nodes/transport/endpoint.h"

#include <arpa/inet.h>

#include <charconv>

#include "engine/errors.h"

namespace cairn {
namespace {

bool is_port(std::string_view text) {
  std::uint16_t port = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), port);
  return text == "*" || (error == std::errc() && end == text.end());
}

/// Names are not resolved: what they stand for can change.
bool is_loopback(const std::string& host) {
  in_addr address{};
  return host == "[::1]" || (inet_pton(AF_INET, host.c_str(), &address) == 1 &&
                             ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET);
}

}  // namespace

Endpoint make_endpoint(const std::string& text, const std::filesystem::path& key_file) {
  Endpoint endpoint{is_port(text) ? "tcp://localhost:" + text : text};
  if (!key_file.empty()) endpoint.keys = read_key_file(key_file);
  std::string& address = endpoint.address;
  if (address.starts_with("ipc://")) return endpoint;

  const std::string scheme = "tcp://";
  const std::size_t colon = address.rfind(':');
  if (!address.starts_with(scheme) || colon <= scheme.size() ||
      !is_port(address.substr(colon + 1))) {
    throw InputError("'" + text + "' is no endpoint; give a port, tcp://HOST:PORT or ipc://PATH");
  }
  const std::string host = address.substr(scheme.size(), colon - scheme.size());
  if (host == "localhost") {
    address.replace(scheme.size(), host.size(), "127.0.0.1");
  } else if (!is_loopback(host) && !endpoint.keys) {
    throw InputError(text + " is beyond loopback, which needs keys; make them with `cairn keys`");
  }
  return endpoint;
}

}  // namespace cairn
