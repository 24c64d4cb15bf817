cairn_add_test(orb_tracking
  SOURCES features_test.cpp geometry_test.cpp mono_test.cpp
          orb_tracker_node_test.cpp orb_tracker_test.cpp
  LIBRARIES cairn_orb_tracking cairn_simulation)
