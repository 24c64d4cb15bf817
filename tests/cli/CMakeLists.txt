cairn_add_test(cli
  SOURCES long_term_test.cpp offline_test.cpp run_command_test.cpp series_test.cpp usage_test.cpp
  LIBRARIES nlohmann_json::nlohmann_json)
target_compile_definitions(cli_test PRIVATE CAIRN_PROGRAM="$<TARGET_FILE:cairn>")
add_dependencies(cli_test cairn)

cairn_add_test(places SOURCES places_test.cpp LIBRARIES nlohmann_json::nlohmann_json)
target_compile_definitions(places_test PRIVATE CAIRN_PROGRAM="$<TARGET_FILE:cairn>")
add_dependencies(places_test cairn)

cairn_add_test(live SOURCES live_test.cpp LIBRARIES cairn_io nlohmann_json::nlohmann_json)
target_compile_definitions(live_test PRIVATE CAIRN_PROGRAM="$<TARGET_FILE:cairn>")
add_dependencies(live_test cairn)

cairn_add_test(mono SOURCES mono_test.cpp LIBRARIES nlohmann_json::nlohmann_json)
target_compile_definitions(mono_test PRIVATE CAIRN_PROGRAM="$<TARGET_FILE:cairn>")
add_dependencies(mono_test cairn)

cairn_add_test(trust
  SOURCES trust_test.cpp
  LIBRARIES cairn_io cairn_synthetic_graph nlohmann_json::nlohmann_json)
target_compile_definitions(trust_test PRIVATE CAIRN_PROGRAM="$<TARGET_FILE:cairn>")
add_dependencies(trust_test cairn)
