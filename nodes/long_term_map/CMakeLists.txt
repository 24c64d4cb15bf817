cairn_add_library(long_term_map
  SOURCES ltm_extractor_node.cpp
  PUBLIC cairn_summary)
