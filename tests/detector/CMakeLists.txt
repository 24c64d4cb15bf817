cairn_add_test(detector SOURCES detector_test.cpp LIBRARIES cairn_detector)
