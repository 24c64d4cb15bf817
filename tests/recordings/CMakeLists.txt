cairn_add_test(recordings
  SOURCES calibration_formats_test.cpp folders_test.cpp
  LIBRARIES cairn_inspection cairn_stereo_decode)
