cairn_add_library(geometry PUBLIC Eigen3::Eigen)
cairn_add_library(estimation PUBLIC cairn_geometry PRIVATE Ceres::ceres TBB::tbb)
cairn_add_library(mapping PUBLIC cairn_estimation PRIVATE PkgConfig::geographiclib)
cairn_optimize_for_speed(cairn_geometry cairn_estimation)
