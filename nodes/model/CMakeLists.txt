cairn_add_library(model
  SOURCES camera.cpp lens.cpp pose.cpp
  PUBLIC cairn_schemas cairn_engine Eigen3::Eigen)
