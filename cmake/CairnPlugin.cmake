# cairn_add_plugin(NAME SOURCES ... [PROTOS ...]) builds libNAME.so for a pipeline's `plugins`.
# PROTOS are relative to the current source folder, and may import "schemas/geometry.proto".
function(cairn_add_plugin name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PROTOS" ${ARGN})
  add_library(${name} MODULE ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE Cairn::plugin)
  target_link_options(${name} PRIVATE LINKER:--no-undefined)

  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${name}_messages)
  file(MAKE_DIRECTORY ${folder})
  target_include_directories(${name} SYSTEM PRIVATE ${folder})
  foreach(proto IN LISTS ARG_PROTOS)
    cmake_path(REPLACE_EXTENSION proto LAST_ONLY .pb OUTPUT_VARIABLE stem)
    add_custom_command(
      OUTPUT ${folder}/${stem}.cc ${folder}/${stem}.h
      COMMAND protobuf::protoc --cpp_out=${folder} -I ${CMAKE_CURRENT_SOURCE_DIR}
              -I ${Cairn_PROTO_PATH} ${CMAKE_CURRENT_SOURCE_DIR}/${proto}
      DEPENDS ${proto}
      VERBATIM)
    target_sources(${name} PRIVATE ${folder}/${stem}.cc)
  endforeach()
endfunction()
