cairn_add_test(model
  SOURCES box_test.cpp factors_test.cpp place_search_test.cpp two_phase_test.cpp
  LIBRARIES cairn_places cairn_summary cairn_synthetic_graph Ceres::ceres)
