#include "nodes/transport/zmq_library.h"

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace cairn {
namespace {

ZmqLibrary load_libzmq() {
  void* handle = dlopen("libzmq.so.5", RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) throw std::runtime_error(std::string(dlerror()) + "; install libzmq5");
  const auto find = [handle]<class Function>(Function& function, const std::string& name) {
    function = reinterpret_cast<Function>(dlsym(handle, name.c_str()));
    if (function == nullptr) throw std::runtime_error("libzmq lacks " + name + "; update it");
  };
  ZmqLibrary library{};
  find(library.bind, "zmq_bind");
  find(library.close, "zmq_close");
  find(library.connect, "zmq_connect");
  find(library.ctx_new, "zmq_ctx_new");
  find(library.ctx_term, "zmq_ctx_term");
  find(library.curve_keypair, "zmq_curve_keypair");
  find(library.curve_public, "zmq_curve_public");
  find(library.getsockopt, "zmq_getsockopt");
  find(library.msg_close, "zmq_msg_close");
  find(library.msg_data, "zmq_msg_data");
  find(library.msg_init, "zmq_msg_init");
  find(library.msg_more, "zmq_msg_more");
  find(library.msg_recv, "zmq_msg_recv");
  find(library.msg_size, "zmq_msg_size");
  find(library.poll, "zmq_poll");
  find(library.send, "zmq_send");
  find(library.setsockopt, "zmq_setsockopt");
  find(library.socket, "zmq_socket");
  find(library.socket_monitor, "zmq_socket_monitor");
  find(library.strerror, "zmq_strerror");
  find(library.z85_decode, "zmq_z85_decode");
  return library;
}

}  // namespace

const ZmqLibrary& libzmq() {
  static const ZmqLibrary library = load_libzmq();
  return library;
}

}  // namespace cairn
