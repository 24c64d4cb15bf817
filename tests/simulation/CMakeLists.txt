cairn_add_test(simulation SOURCES nodes_test.cpp simulation_test.cpp LIBRARIES cairn_simulation)
