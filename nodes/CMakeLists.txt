add_subdirectory(model)
add_subdirectory(feature_filter)
