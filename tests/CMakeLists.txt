find_package(GTest REQUIRED)
include(GoogleTest)

add_subdirectory(feature_filter)
add_subdirectory(simulation)
add_subdirectory(evaluation)
add_subdirectory(engine)
add_subdirectory(cli)
