cairn_add_library(orb_tracking
  SOURCES
    disparity_offset.cpp fast_corners.cpp localization.cpp orb_descriptor.cpp orb_features.cpp
    orb_tracker.cpp orb_tracker_node.cpp patch.cpp pose_solver.cpp pyramid.cpp stereo_search.cpp
    surface_alignment.cpp track.cpp track_seeding.cpp tracker_messages.cpp
    mono/camera_height.cpp mono/first_motion.cpp mono/ground_plane.cpp mono/keyframe_window.cpp
    mono/mono_tracker.cpp mono/mono_tracker_node.cpp
  PUBLIC cairn_model
  PRIVATE cairn_graph fmt::fmt)
# The pixel loops rely on the vectoriser. Wide vectors never cross the library's interface, so the
# warning about how they are passed does not apply.
target_compile_options(cairn_orb_tracking PRIVATE -O3 -Wno-psabi)
set_target_properties(cairn_orb_tracking PROPERTIES UNITY_BUILD_BATCH_SIZE 15)
