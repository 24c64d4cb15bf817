cairn_add_library(association
  SOURCES association/associator.cpp association/corrections.cpp association/deployment_belief.cpp
          association/duplicates.cpp association/hindsight.cpp association/object_tracks.cpp
          association/place_question.cpp
          association/pose_uncertainty.cpp association/recognized_places.cpp
          association/trusted_front_end.cpp relocalization.cpp
  PUBLIC cairn_places cairn_summary)

cairn_add_library(optimization
  SOURCES epochs.cpp feature_ledger.cpp lens_correction.cpp odometry_priors.cpp odometry_scale.cpp
          optimizer.cpp passenger_objects.cpp span_refinement.cpp
          optimizer_messages.cpp optimizer_node.cpp optimizer_parameters.cpp place_summary.cpp
  PUBLIC cairn_association)
