cairn_add_library(model
  SOURCES box.cpp camera.cpp ellipsoid.cpp lens.cpp pose.cpp
  PUBLIC cairn_schemas cairn_engine Eigen3::Eigen)

cairn_add_library(graph
  SOURCES graph_messages.cpp map_messages.cpp scope.cpp site_prior.cpp
  PUBLIC cairn_model)

cairn_add_library(solver
  SOURCES factors/box_factor.cpp factors/odometry_factor.cpp factors/prior_factors.cpp
          factors/reprojection_factor.cpp graph_problem.cpp graph_variables.cpp object_gate.cpp
          parallel.cpp two_phase.cpp
  PUBLIC cairn_graph
  PRIVATE Ceres::ceres TBB::tbb)

cairn_add_library(summary
  SOURCES constellation.cpp summary/centre_tree.cpp
          summary/map_extraction.cpp summary/object_marginals.cpp summary/reduced_information.cpp
          summary/stretches.cpp
  PUBLIC cairn_solver)
