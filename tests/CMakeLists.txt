find_package(GTest REQUIRED)
include(GoogleTest)

add_subdirectory(feature_filter)
add_subdirectory(engine)
add_subdirectory(cli)
