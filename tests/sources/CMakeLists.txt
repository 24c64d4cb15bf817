cairn_add_test(sources
  SOURCES odometry_source_test.cpp sequence_source_test.cpp site_prior_test.cpp
  LIBRARIES cairn_sources)
