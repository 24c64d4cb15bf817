cairn_add_library(model
  SOURCES box.cpp camera.cpp ellipsoid.cpp lens.cpp odometry_model.cpp pose.cpp
          pose_covariance.cpp
  PUBLIC cairn_schemas cairn_engine Eigen3::Eigen)

cairn_add_library(graph
  SOURCES factor_graph.cpp graph_messages.cpp map_messages.cpp scope.cpp site_prior.cpp
  PUBLIC cairn_model)

cairn_add_library(solver
  SOURCES factors/box_factor.cpp factors/odometry_factor.cpp factors/prior_factors.cpp
          factors/reprojection_factor.cpp graph_problem.cpp graph_variables.cpp object_gate.cpp
          parallel.cpp two_phase.cpp
  PUBLIC cairn_graph
  PRIVATE Ceres::ceres TBB::tbb)

cairn_add_library(places
  SOURCES places/clutter.cpp places/correction_filter.cpp places/hypotheses.cpp places/landmark.cpp
          places/odometry_belief.cpp places/pair_evidence.cpp places/pattern.cpp places/place_search.cpp
  PUBLIC cairn_graph)

cairn_add_library(summary
  SOURCES summary/centre_tree.cpp
          summary/map_extraction.cpp summary/object_marginals.cpp summary/reduced_information.cpp
          summary/stretches.cpp
  PUBLIC cairn_solver)
