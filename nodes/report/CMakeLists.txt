find_package(JPEG REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

# Each script comes after those that it imports.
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
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/page_template.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

cairn_add_library(report
  SOURCES
    # The page
    health_log.cpp map_changes.cpp page.cpp path_log.cpp photo_album.cpp report_node.cpp run_log.cpp
    # Its pictures
    jpeg_encoder.cpp object_photos_node.cpp overlay_node.cpp overlay_video.cpp
    ${CMAKE_CURRENT_BINARY_DIR}/page_template.cpp
  PUBLIC cairn_io nlohmann_json::nlohmann_json
  PRIVATE JPEG::JPEG opencv_imgproc spdlog::spdlog ${CMAKE_DL_LIBS})
add_dependencies(cairn_report cairn_page)
# The hot loops are in the libraries, and the JSON library is slow to optimise.
target_compile_options(cairn_report PRIVATE -O1)
set_target_properties(cairn_report PROPERTIES UNITY_BUILD_BATCH_SIZE 7)

cairn_add_module(video_output SOURCES video_output_module.cpp LIBRARIES opencv_videoio)
cairn_add_module(view_server SOURCES view_server_module.cpp LIBRARIES PkgConfig::httplib)
