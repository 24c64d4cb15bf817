set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
add_link_options(LINKER:--as-needed)

function(cairn_configure_target target)
  # Without the last, position-independent code may not inline its own public functions.
  target_compile_options(${target} PRIVATE -Wall -Wextra -fno-math-errno -fno-semantic-interposition)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
endfunction()

# cairn_add_folders(TARGET FOLDER...) gives a target the .cpp files in and below the folders, except
# those of modules and plugins. Parsing Eigen, Ceres and protobuf costs more than compiling our code,
# so a folder's files are compiled and linted as one unit. Their file-local names must differ.
function(cairn_add_folders target)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${patterns})
  list(FILTER sources EXCLUDE REGEX "_(module|plugin)\\.cpp$")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "in_${folder}" unit)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
  endforeach()
  target_sources(${target} PRIVATE ${sources})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  cairn_configure_target(${target})
endfunction()

# cairn_add_library(FOLDER [PUBLIC libraries] [PRIVATE libraries]) builds cairn_FOLDER.
function(cairn_add_library folder)
  cmake_parse_arguments(ARG "" "" "PUBLIC;PRIVATE" ${ARGN})
  add_library(cairn_${folder} STATIC)
  cairn_add_folders(cairn_${folder} ${folder})
  target_link_libraries(cairn_${folder} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

# cairn_optimize_for_speed(TARGET...) is for the inner loops. A folder is one large unit, in which GCC
# would reach its limit of growth before it has inlined Eigen's smallest functions.
function(cairn_optimize_for_speed)
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE
      -O3 $<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=200>)
  endforeach()
endfunction()

# cairn_add_module(FOLDER/NAME LIBRARY...) builds lib/cairn/NAME.so from NAME_module.cpp; see
# engine/module.h.
function(cairn_add_module path)
  cmake_path(GET path FILENAME name)
  add_library(cairn_${name} MODULE ${path}_module.cpp)
  cairn_configure_target(cairn_${name})
  target_link_libraries(cairn_${name} PRIVATE ${ARGN})
  set_target_properties(cairn_${name} PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/cairn)
  set_property(GLOBAL APPEND PROPERTY CAIRN_MODULES cairn_${name})
endfunction()
