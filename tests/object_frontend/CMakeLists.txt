cairn_add_test(object_frontend
  SOURCES object_frontend_test.cpp
  LIBRARIES cairn_object_frontend cairn_synthetic_graph)
