cairn_add_library(object_frontend
  SOURCES box_matching.cpp candidates.cpp local_estimation.cpp object_frontend.cpp
          object_frontend_node.cpp
  PUBLIC cairn_solver)
