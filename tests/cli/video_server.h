#pragma once

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <stdexcept>
#include <string>

namespace cairn::test {

/// Stands in for a network camera, on a free port of the loopback interface.
class VideoServer {
 public:
  VideoServer() {
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    socklen_t size = sizeof address;
    if (bind(socket_, generic, size) != 0 || listen(socket_, 1) != 0 ||
        getsockname(socket_, generic, &size) != 0) {
      throw std::runtime_error("cannot listen on the loopback interface");
    }
    url_ = "tcp://127.0.0.1:" + std::to_string(ntohs(address.sin_port));
  }
  ~VideoServer() { close(socket_); }
  VideoServer(const VideoServer&) = delete;
  VideoServer& operator=(const VideoServer&) = delete;

  [[nodiscard]] const std::string& url() const { return url_; }

  /// Waits for a client, sends it `video` and hangs up.
  void serve(const std::string& video) const {
    const int client = accept(socket_, nullptr, nullptr);
    send(client, video.data(), video.size(), MSG_NOSIGNAL);
    close(client);
  }

 private:
  int socket_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  std::string url_;
};

}  // namespace cairn::test
