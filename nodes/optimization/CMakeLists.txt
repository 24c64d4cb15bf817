cairn_add_library(optimization
  SOURCES epochs.cpp feature_ledger.cpp lens_correction.cpp object_merging.cpp odometry_scale.cpp
          optimizer.cpp passenger_objects.cpp relocalization.cpp span_refinement.cpp
          optimizer_messages.cpp optimizer_node.cpp optimizer_parameters.cpp
  PUBLIC cairn_summary)
