# No stage: `cairn inspect` tries the first stages' readers without running a pipeline.
cairn_add_library(inspection
  SOURCES frame_survey.cpp inspection.cpp
  PUBLIC cairn_sources
  PRIVATE cairn_detection_ingest cairn_stereo_decode)
