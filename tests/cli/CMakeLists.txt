cairn_add_test(cli
  SOURCES usage_test.cpp)
target_compile_definitions(cli_test PRIVATE CAIRN_PROGRAM="$<TARGET_FILE:cairn>")
add_dependencies(cli_test cairn)
