#pragma once

#include <zmq.h>

namespace cairn {

/// The functions of libzmq that Cairn calls. Linking it would load Kerberos, PGM and NORM at every
/// start of the program, so it is loaded when a pipeline first needs it.
struct ZmqLibrary {
  decltype(&zmq_bind) bind;
  decltype(&zmq_close) close;
  decltype(&zmq_connect) connect;
  decltype(&zmq_ctx_new) ctx_new;
  decltype(&zmq_ctx_term) ctx_term;
  decltype(&zmq_curve_keypair) curve_keypair;
  decltype(&zmq_curve_public) curve_public;
  decltype(&zmq_getsockopt) getsockopt;
  decltype(&zmq_msg_close) msg_close;
  decltype(&zmq_msg_data) msg_data;
  decltype(&zmq_msg_init) msg_init;
  decltype(&zmq_msg_more) msg_more;
  decltype(&zmq_msg_recv) msg_recv;
  decltype(&zmq_msg_size) msg_size;
  decltype(&zmq_poll) poll;
  decltype(&zmq_send) send;
  decltype(&zmq_setsockopt) setsockopt;
  decltype(&zmq_socket) socket;
  decltype(&zmq_socket_monitor) socket_monitor;
  decltype(&zmq_strerror) strerror;
  decltype(&zmq_z85_decode) z85_decode;
};

/// Throws std::runtime_error if the library is not installed.
const ZmqLibrary& libzmq();

}  // namespace cairn
