cairn_add_library(detection_ingest
  SOURCES box_schedule.cpp box_timeline.cpp detection_ingest_node.cpp find_detections.cpp
  PUBLIC cairn_bags cairn_io)
