cairn_add_test(long_term_map
  SOURCES existence_test.cpp map_extraction_test.cpp map_alignment_test.cpp map_merging_test.cpp stretches_test.cpp
  LIBRARIES cairn_long_term_map cairn_synthetic_graph)
