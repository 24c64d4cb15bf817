add_library(stale_plugin MODULE stale_plugin.cpp)

cairn_add_test(composing
  SOURCES check_test.cpp plugin_test.cpp subgraph_test.cpp
  LIBRARIES cairn_engine)
target_compile_definitions(composing_test PRIVATE
  CAIRN_PROGRAM="$<TARGET_FILE:cairn>"
  CAIRN_EXAMPLE_PLUGIN="$<TARGET_FILE:box_gate>"
  CAIRN_STALE_PLUGIN="$<TARGET_FILE:stale_plugin>"
  CAIRN_NO_PLUGIN="$<TARGET_FILE:cairn_schemas>")
add_dependencies(composing_test cairn box_gate stale_plugin)
