add_subdirectory(model)
add_subdirectory(feature_filter)
add_subdirectory(orb_tracking)

cairn_add_library(nodes
  SOURCES builtin_nodes.cpp
  PUBLIC cairn_engine
  PRIVATE
    cairn_feature_filter
    cairn_model
    cairn_orb_tracking
)
add_subdirectory(io)
