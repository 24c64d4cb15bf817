#pragma once

#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>
#include <array>
#include <string>
#include <thread>
#include <vector>

namespace cairn::test {

/// Passes TCP on between two ports on loopback. It resets each connection once the client has sent
/// the next of `budgets` bytes, and drops what was under way.
class CuttingProxy {
 public:
  /// `target` ends in its port.
  CuttingProxy(const std::string& target, std::vector<std::int64_t> budgets)
      : target_(std::stoi(target.substr(target.rfind(':') + 1))), budgets_(std::move(budgets)) {
    sockaddr_in own = loopback(0);
    socklen_t size = sizeof own;
    if (bind(listener_, reinterpret_cast<sockaddr*>(&own), size) != 0 || listen(listener_, 8) != 0)
      throw std::runtime_error("cannot listen");
    getsockname(listener_, reinterpret_cast<sockaddr*>(&own), &size);
    port_ = ntohs(own.sin_port);
    thread_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
  }
  CuttingProxy(const CuttingProxy&) = delete;
  CuttingProxy& operator=(const CuttingProxy&) = delete;
  ~CuttingProxy() {
    thread_ = {};
    close(listener_);
  }

  [[nodiscard]] std::string port() const { return std::to_string(port_); }

 private:
  static sockaddr_in loopback(int port) {
    return {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  }

  void serve(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      pollfd waiting{listener_, POLLIN, 0};
      if (poll(&waiting, 1, 20) <= 0) continue;
      const std::array ends{accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC),
                            socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
      const sockaddr_in target = loopback(target_);
      const bool is_open =
          connect(ends[1], reinterpret_cast<const sockaddr*>(&target), sizeof target) == 0;
      const linger reset{is_open && relay(ends, stop) ? 1 : 0, 0};
      for (const int end : ends) {
        setsockopt(end, SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
        close(end);
      }
    }
  }

  /// True if the budget ended it.
  bool relay(const std::array<int, 2>& ends, const std::stop_token& stop) {
    std::array<char, 512> bytes{};
    while (!stop.stop_requested()) {
      std::array<pollfd, 2> ready{{{ends[0], POLLIN, 0}, {ends[1], POLLIN, 0}}};
      poll(ready.data(), 2, 20);
      for (const std::size_t from : {0, 1}) {
        if (ready.at(from).revents == 0) continue;
        const ssize_t size = read(ends.at(from), bytes.data(), bytes.size());
        if (size <= 0 || send(ends.at(1 - from), bytes.data(), size, MSG_NOSIGNAL) < 0)
          return false;
        if (from == 1 || budgets_.empty() || (budgets_.front() -= size) > 0) continue;
        budgets_.erase(budgets_.begin());
        return true;
      }
    }
    return false;
  }

  int listener_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  int port_ = 0;
  int target_;
  std::vector<std::int64_t> budgets_;
  std::jthread thread_;
};

}  // namespace cairn::test
