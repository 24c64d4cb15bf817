find_package(GTest REQUIRED)
include(GoogleTest)

# cairn_add_tests(FOLDER LIBRARY...) builds FOLDER_test from the tests in and below the folder.
function(cairn_add_tests folder)
  cmake_path(GET folder FILENAME name)
  set(target ${name}_test)
  add_executable(${target})
  cairn_add_folders(${target} ${folder})
  target_compile_options(${target} PRIVATE -O1)
  target_compile_definitions(${target} PRIVATE
    CAIRN_SOURCE_DIR="${PROJECT_SOURCE_DIR}" CAIRN_PROGRAM="${PROJECT_BINARY_DIR}/cairn")
  target_link_libraries(${target} PRIVATE ${ARGN} GTest::gmock_main)
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)
endfunction()

cairn_add_library(support PUBLIC cairn_mapping)

# An emulator is too slow for more than the tracker, which holds the code that is written for SIMD.
if(CMAKE_CROSSCOMPILING)
  cairn_add_tests(nodes/orb_tracking cairn_orb_tracking cairn_simulation cairn_support)
  return()
endif()

cairn_add_tests(engine cairn_engine)
cairn_add_tests(core cairn_messages cairn_support Ceres::ceres)
cairn_add_tests(io cairn_inspection BZip2::BZip2 JPEG::JPEG nlohmann_json::nlohmann_json
                opencv_calib3d opencv_imgcodecs PkgConfig::lz4 PNG::PNG SQLite::SQLite3)
cairn_add_tests(nodes cairn_inspection cairn_simulation cairn_stages cairn_support onnx_proto)
cairn_add_tests(tools cairn_evaluation cairn_maps cairn_simulation nlohmann_json::nlohmann_json)
cairn_add_tests(cli cairn_images cairn_messages cairn_simulation cairn_support nlohmann_json::nlohmann_json)

find_package(fastrtps REQUIRED)
add_executable(ros2_robot)
cairn_add_folders(ros2_robot peers)
target_compile_options(ros2_robot PRIVATE -O1)
target_link_libraries(ros2_robot PRIVATE
  cairn_calibration cairn_detections cairn_images fastcdr fastrtps nlohmann_json::nlohmann_json)

add_library(crashing_plugin MODULE cli/composing/crashing_plugin.cpp)
target_link_libraries(crashing_plugin PRIVATE Cairn::plugin)
add_library(stale_plugin MODULE cli/composing/stale_plugin.cpp)
target_compile_definitions(cli_test PRIVATE
  CAIRN_CMAKE="${CMAKE_COMMAND}"
  CAIRN_EXAMPLE_PLUGIN="$<TARGET_FILE:box_gate>"
  CAIRN_CRASHING_PLUGIN="$<TARGET_FILE:crashing_plugin>"
  CAIRN_ROS2_ROBOT="$<TARGET_FILE:ros2_robot>"
  CAIRN_STALE_PLUGIN="$<TARGET_FILE:stale_plugin>"
  CAIRN_NO_PLUGIN="$<TARGET_FILE:cairn_schemas>")
add_dependencies(cli_test cairn box_gate crashing_plugin ros2_robot stale_plugin)
add_dependencies(io_test cairn)
add_dependencies(nodes_test cairn)
