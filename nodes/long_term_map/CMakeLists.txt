cairn_add_library(long_term_map
  SOURCES common_place.cpp existence.cpp ltm_extractor_node.cpp map_alignment.cpp map_merging.cpp misses.cpp
          unconfirmed_warnings.cpp
  PUBLIC cairn_places cairn_summary)
