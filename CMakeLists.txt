cmake_minimum_required(VERSION 3.25)
project(Cairn VERSION 0.1.0 DESCRIPTION "Long-term object-visual SLAM" LANGUAGES C CXX)

option(CAIRN_BUILD_TESTS "Build the tests" ON)

include(cmake/Targets.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(schemas)
add_subdirectory(engine)
add_subdirectory(nodes)

if(CAIRN_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
