set(schemas geometry images inertial features detections objects estimate long_term_map live_pose transport
            report)

foreach(schema IN LISTS schemas)
  set(generated ${PROJECT_BINARY_DIR}/generated/schemas/${schema}.pb)
  add_custom_command(
    OUTPUT ${generated}.cc ${generated}.h
    COMMAND protobuf::protoc --cpp_out=${PROJECT_BINARY_DIR}/generated -I ${PROJECT_SOURCE_DIR}
            ${CMAKE_CURRENT_SOURCE_DIR}/${schema}.proto
    DEPENDS ${schema}.proto)
  list(APPEND generated_sources ${generated}.cc)
endforeach()
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/generated)

# Shared, because a process may register each message type only once.
add_library(cairn_schemas SHARED ${generated_sources})
target_include_directories(cairn_schemas SYSTEM
                           PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/generated>)
target_link_libraries(cairn_schemas PUBLIC protobuf::libprotobuf)
