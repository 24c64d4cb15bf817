cairn_add_library(simulation
  SOURCES solid.cpp view.cpp texture.cpp renderer.cpp loop.cpp site.cpp conditions.cpp detector.cpp
          deployment.cpp tracker.cpp files.cpp source_base.cpp simulated_source_node.cpp
          simulated_measurements_node.cpp
  PUBLIC cairn_model cairn_io
  PRIVATE fmt::fmt TBB::tbb)
