cairn_add_library(messages
  PUBLIC cairn_bags cairn_engine cairn_mapping cairn_schemas cairn_text
  PRIVATE PkgConfig::deflate)

# cairn_add_stage(FOLDER LIBRARY...) builds a stage, and adds it to the target cairn_stages.
add_library(cairn_stages INTERFACE)
function(cairn_add_stage folder)
  cairn_add_library(${folder} PUBLIC cairn_messages ${ARGN})
  target_link_libraries(cairn_stages INTERFACE cairn_${folder})
endfunction()

cairn_add_stage(sources spdlog::spdlog)
cairn_add_stage(stereo_decode cairn_images)
cairn_add_stage(orb_tracking)
cairn_add_stage(feature_filter)
cairn_add_stage(detection)
cairn_add_stage(object_frontend)
cairn_add_stage(optimization)
cairn_add_stage(long_term_map)
cairn_add_stage(outputs JPEG::JPEG nlohmann_json::nlohmann_json opencv_imgproc spdlog::spdlog)
cairn_add_stage(transport cairn_mcap nlohmann_json::nlohmann_json spdlog::spdlog)

cairn_add_module(messages/dds PkgConfig::cyclonedds)
target_sources(cairn_dds PRIVATE messages/dds_raw_type_module.cpp)
cairn_add_module(messages/rare_images opencv_imgcodecs)
cairn_add_module(sources/recordings/video_file opencv_imgproc PkgConfig::ffmpeg)
cairn_add_module(sources/recordings/video_input opencv_imgproc opencv_videoio)
cairn_add_module(detection/detector/network onnx_proto opencv_dnn opencv_imgcodecs opencv_imgproc)
target_sources(cairn_network PRIVATE detection/detector/onnx_model_module.cpp)
cairn_add_module(outputs/report/video_output opencv_videoio)
cairn_add_module(outputs/report/view_server PkgConfig::httplib)

cairn_optimize_for_speed(cairn_orb_tracking cairn_feature_filter)
# Wide vectors never cross the library's interface, so how they are passed does not matter.
target_compile_options(cairn_orb_tracking PRIVATE -Wno-psabi)
# The hot loops are in the libraries, and the JSON library is slow to optimise.
target_compile_options(cairn_outputs PRIVATE -O1)

# The report's page. Each script comes after those that it imports.
set(web ${PROJECT_SOURCE_DIR}/web)
set(scripts dom geometry palette chart map_scene map_view map_panel inspector health pipeline
            places run_page series_page main)
list(TRANSFORM scripts REPLACE "(.+)" "${web}/\\1.js")
set(embed ${PROJECT_SOURCE_DIR}/cmake/EmbedPage.cmake)
add_custom_command(
  OUTPUT page_template.cpp
  COMMAND ${CMAKE_COMMAND} -DWEB=${web} "-DSCRIPTS=${scripts}" -DOUTPUT=page_template.cpp -P ${embed}
  DEPENDS ${embed} ${web}/index.html ${web}/style.css ${scripts}
  VERBATIM)
add_custom_target(cairn_page DEPENDS page_template.cpp)
target_sources(cairn_outputs PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page_template.cpp)
add_dependencies(cairn_outputs cairn_page)
