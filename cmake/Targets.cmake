set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
add_link_options(LINKER:--as-needed)

# Parsing Eigen, Ceres and protobuf costs more than compiling our code, so each folder is compiled
# (and linted) a few files at a time. File-local names must be unique within a folder.
function(cairn_configure_target target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -fno-math-errno)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
endfunction()

# cairn_add_library(NAME [SHARED] SOURCES ... [PUBLIC libraries] [PRIVATE libraries])
function(cairn_add_library name)
  cmake_parse_arguments(ARG "SHARED" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  if(ARG_SHARED)
    add_library(cairn_${name} SHARED ${ARG_SOURCES})
  else()
    add_library(cairn_${name} STATIC ${ARG_SOURCES})
  endif()
  cairn_configure_target(cairn_${name})
  target_link_libraries(cairn_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

# cairn_add_module(NAME SOURCES ... LIBRARIES ...) builds lib/cairn/NAME.so; see engine/module.h.
function(cairn_add_module name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_library(cairn_${name} MODULE ${ARG_SOURCES})
  cairn_configure_target(cairn_${name})
  target_link_libraries(cairn_${name} PRIVATE ${ARG_LIBRARIES})
  set_target_properties(cairn_${name} PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/cairn)
  set_property(GLOBAL APPEND PROPERTY CAIRN_MODULES cairn_${name})
endfunction()

# cairn_add_test(NAME SOURCES ... LIBRARIES ...) builds NAME_test.
function(cairn_add_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${ARG_SOURCES})
  cairn_configure_target(${name}_test)
  target_compile_options(${name}_test PRIVATE -O1)
  target_compile_definitions(${name}_test PRIVATE CAIRN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name}_test PRIVATE ${ARG_LIBRARIES} GTest::gmock_main)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)
endfunction()
