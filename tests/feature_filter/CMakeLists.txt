cairn_add_test(feature_filter
  SOURCES feature_filter_node_test.cpp feature_filter_test.cpp
  LIBRARIES cairn_feature_filter cairn_simulation)
