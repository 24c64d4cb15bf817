cairn_add_library(long_term_map
  SOURCES existence.cpp ltm_extractor_node.cpp map_alignment.cpp map_merging.cpp misses.cpp
  PUBLIC cairn_summary)
