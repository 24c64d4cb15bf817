cairn_add_library(optimization
  SOURCES feature_ledger.cpp object_merging.cpp optimizer.cpp optimizer_node.cpp
  PUBLIC cairn_solver)
