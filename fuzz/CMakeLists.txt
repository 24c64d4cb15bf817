# cairn_add_fuzzer(NAME SOURCE... [LIBRARIES ...]) builds NAME_fuzzer.cpp with the parser's own
# sources, named from nodes/. It starts from the files in seeds/NAME. Outside the `fuzz` preset
# nothing is built, and the target only tells the linter how to read the file.
function(cairn_add_fuzzer name)
  cmake_parse_arguments(ARG "" "" "LIBRARIES" ${ARGN})
  if(CAIRN_FUZZ)
    list(TRANSFORM ARG_UNPARSED_ARGUMENTS PREPEND ${PROJECT_SOURCE_DIR}/nodes/)
    add_executable(${name}_fuzzer ${name}_fuzzer.cpp ${ARG_UNPARSED_ARGUMENTS})
    target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name}_fuzzer OBJECT EXCLUDE_FROM_ALL ${name}_fuzzer.cpp)
  endif()
  target_include_directories(${name}_fuzzer PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name}_fuzzer PRIVATE Eigen3::Eigen fmt::fmt ${ARG_LIBRARIES})
endfunction()

pkg_check_modules(fuzz_compression REQUIRED IMPORTED_TARGET libdeflate liblz4 libzstd)
find_package(BZip2 REQUIRED)
find_package(SQLite3 REQUIRED)
set(compression BZip2::BZip2 PkgConfig::fuzz_compression)
set(text io/numbers.cpp io/text_file.cpp)

cairn_add_fuzzer(text ${text})
cairn_add_fuzzer(csv ${text} io/csv.cpp)
cairn_add_fuzzer(trajectory ${text} io/atomic_file.cpp io/pose_text.cpp io/trajectory_file.cpp
  model/pose.cpp LIBRARIES cairn_schemas)
cairn_add_fuzzer(detections ${text} io/box_table.cpp io/class_names.cpp io/coco_boxes.cpp io/csv.cpp
                 io/detections_file.cpp io/label_files.cpp LIBRARIES yaml-cpp)
cairn_add_fuzzer(map ${text} io/atomic_file.cpp io/map_file.cpp
  LIBRARIES cairn_schemas ${compression})
cairn_add_fuzzer(png io/image_codec.cpp io/jpeg_codec.cpp io/png_codec.cpp io/png_grey8.cpp
  LIBRARIES jpeg png ${compression})
cairn_add_fuzzer(mcap mcap/compression.cpp mcap/reader.cpp LIBRARIES ${compression})
cairn_add_fuzzer(bag ${text} bags/bag.cpp bags/bag_files.cpp bags/mcap_storage.cpp
  bags/ros1_records.cpp bags/ros1_storage.cpp bags/sqlite_storage.cpp bags/storage.cpp
  bags/zstd_storage.cpp mcap/compression.cpp mcap/reader.cpp
  LIBRARIES ${compression} SQLite::SQLite3 yaml-cpp)
cairn_add_fuzzer(ros_message ${text} bags/camera_info_message.cpp bags/detection_message.cpp
  bags/image_message.cpp io/image_codec.cpp io/jpeg_codec.cpp io/png_codec.cpp io/png_grey8.cpp
  LIBRARIES cairn_schemas jpeg png ${compression})
cairn_add_fuzzer(frame_times ${text} sources/frame_times.cpp sources/times_file.cpp)
cairn_add_fuzzer(calibration ${text} io/calibration_file.cpp io/calibration_formats.cpp
  io/camera_info.cpp io/camera_info_file.cpp io/kalibr_calibration.cpp io/kitti_calibration.cpp
  io/opencv_calibration.cpp io/rectification.cpp io/yaml_map.cpp io/zed_calibration.cpp
  model/camera.cpp model/lens.cpp model/pose.cpp LIBRARIES cairn_schemas yaml-cpp)
set_target_properties(calibration_fuzzer PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
