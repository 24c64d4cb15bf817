cairn_add_test(outputs SOURCES outputs_test.cpp LIBRARIES cairn_outputs)
