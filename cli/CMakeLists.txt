add_executable(cairn)
cairn_add_folders(cairn ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(cairn PRIVATE CAIRN_VERSION="${PROJECT_VERSION}")
target_link_libraries(cairn PRIVATE
  mimalloc # First, so that it replaces malloc. See main.cpp.
  cairn_evaluation cairn_inspection cairn_maps cairn_simulation cairn_stages CLI11::CLI11)

get_property(modules GLOBAL PROPERTY CAIRN_MODULES)
add_dependencies(cairn ${modules})

# CLI11 is slow to compile, and none of this code is hot.
target_compile_options(cairn PRIVATE -O1)
set_target_properties(cairn PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
