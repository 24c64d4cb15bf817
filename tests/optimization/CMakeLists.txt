cairn_add_test(optimization
  SOURCES duplicates_test.cpp epochs_test.cpp feature_ledger_test.cpp lens_correction_test.cpp
          optimizer_test.cpp pose_uncertainty_test.cpp
  LIBRARIES cairn_optimization cairn_synthetic_graph)
