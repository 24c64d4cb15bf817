cairn_add_test(detection_ingest SOURCES detection_formats_test.cpp detection_ingest_test.cpp
               LIBRARIES cairn_detection_ingest)
