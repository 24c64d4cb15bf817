cairn_add_test(long_term_map
  SOURCES map_extraction_test.cpp
  LIBRARIES cairn_long_term_map cairn_synthetic_graph)
