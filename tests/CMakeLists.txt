find_package(GTest REQUIRED)
include(GoogleTest)

# cairn_add_tests(FOLDER LIBRARY...) builds FOLDER_test from the tests in and below the folder.
function(cairn_add_tests folder)
  add_executable(${folder}_test)
  cairn_add_folders(${folder}_test ${folder})
  target_compile_options(${folder}_test PRIVATE -O1)
  target_compile_definitions(${folder}_test PRIVATE
    CAIRN_SOURCE_DIR="${PROJECT_SOURCE_DIR}" CAIRN_PROGRAM="${PROJECT_BINARY_DIR}/cairn")
  target_link_libraries(${folder}_test PRIVATE ${ARGN} GTest::gmock_main)
  gtest_discover_tests(${folder}_test DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)
endfunction()

cairn_add_library(support PUBLIC cairn_mapping)

cairn_add_tests(engine cairn_engine)
cairn_add_tests(core cairn_messages cairn_support Ceres::ceres)
cairn_add_tests(io cairn_inspection BZip2::BZip2 JPEG::JPEG nlohmann_json::nlohmann_json
                opencv_calib3d PkgConfig::lz4 PNG::PNG SQLite::SQLite3)
cairn_add_tests(nodes cairn_inspection cairn_simulation cairn_stages cairn_support onnx_proto)
cairn_add_tests(tools cairn_evaluation cairn_simulation nlohmann_json::nlohmann_json)
cairn_add_tests(cli cairn_images cairn_messages cairn_support nlohmann_json::nlohmann_json)

add_library(stale_plugin MODULE cli/composing/stale_plugin.cpp)
target_compile_definitions(cli_test PRIVATE
  CAIRN_CMAKE="${CMAKE_COMMAND}"
  CAIRN_EXAMPLE_PLUGIN="$<TARGET_FILE:box_gate>"
  CAIRN_STALE_PLUGIN="$<TARGET_FILE:stale_plugin>"
  CAIRN_NO_PLUGIN="$<TARGET_FILE:cairn_schemas>")
add_dependencies(cli_test cairn box_gate stale_plugin)
add_dependencies(nodes_test cairn)
