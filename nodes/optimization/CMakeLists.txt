cairn_add_library(optimization
  SOURCES feature_ledger.cpp lens_correction.cpp object_merging.cpp optimizer.cpp optimizer_node.cpp
          passenger_objects.cpp span_refinement.cpp
  PUBLIC cairn_solver
  PRIVATE TBB::tbb)
