cairn_add_library(long_term_map
  SOURCES ltm_extractor_node.cpp map_extraction.cpp object_marginals.cpp reduced_information.cpp
  PUBLIC cairn_solver)
