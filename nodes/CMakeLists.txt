add_subdirectory(model)
add_subdirectory(sources)
add_subdirectory(stereo_decode)
add_subdirectory(detection_ingest)
add_subdirectory(detector)
add_subdirectory(outputs)
add_subdirectory(mcap)
add_subdirectory(bags)
add_subdirectory(transport)
add_subdirectory(feature_filter)
add_subdirectory(simulation)
add_subdirectory(evaluation)
add_subdirectory(orb_tracking)

cairn_add_library(nodes
  SOURCES builtin_nodes.cpp
  PUBLIC cairn_engine
  PRIVATE
    cairn_feature_filter
    cairn_simulation
    cairn_long_term_map
    cairn_model
    cairn_object_frontend
    cairn_optimization
    cairn_orb_tracking
    cairn_sources
    cairn_stereo_decode
    cairn_transport
    cairn_detection_ingest
    cairn_detector
    cairn_outputs
)
add_subdirectory(inspection)
add_subdirectory(io)
add_subdirectory(rectification)
add_subdirectory(long_term_map)
add_subdirectory(object_frontend)
add_subdirectory(optimization)
