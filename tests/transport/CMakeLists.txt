cairn_add_test(transport
  SOURCES link_test.cpp recording_test.cpp split_test.cpp
  LIBRARIES cairn_transport nlohmann_json::nlohmann_json)
target_compile_definitions(transport_test PRIVATE CAIRN_PROGRAM="$<TARGET_FILE:cairn>")
add_dependencies(transport_test cairn)
