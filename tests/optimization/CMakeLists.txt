cairn_add_test(optimization
  SOURCES epochs_test.cpp feature_ledger_test.cpp lens_correction_test.cpp object_merging_test.cpp optimizer_test.cpp
  LIBRARIES cairn_optimization cairn_synthetic_graph)
