cairn_add_library(feature_filter
  SOURCES epipolar.cpp feature_filter.cpp feature_filter_node.cpp
  PUBLIC cairn_model)
