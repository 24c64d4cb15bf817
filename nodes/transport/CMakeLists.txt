# libzmq is loaded on first use (see zmq_library.h), so only its header is needed here.
pkg_check_modules(zmq REQUIRED libzmq)

cairn_add_library(transport
  SOURCES
    bundle.cpp
    curve_keys.cpp
    endpoint.cpp
    json_nodes.cpp
    link_nodes.cpp
    link_receiver.cpp
    link_sender.cpp
    message_types.cpp
    recording_file.cpp
    recording_nodes.cpp
    socket.cpp
    zmq_library.cpp
  PUBLIC cairn_io cairn_mcap cairn_schemas
  PRIVATE fmt::fmt spdlog::spdlog ${CMAKE_DL_LIBS})
set_target_properties(cairn_transport PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
