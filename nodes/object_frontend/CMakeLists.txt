cairn_add_library(object_frontend
  SOURCES box_matching.cpp candidates.cpp known_objects.cpp local_estimation.cpp object_frontend.cpp
          object_frontend_node.cpp place_recognition.cpp
  PUBLIC cairn_summary)
