add_library(cairn_engine INTERFACE)
target_link_libraries(cairn_engine INTERFACE protobuf::libprotobuf fmt::fmt)
