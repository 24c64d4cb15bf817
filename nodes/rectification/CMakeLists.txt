# No stage: the sources, the decoder and `cairn inspect` share it.
cairn_add_library(rectification
  SOURCES rectifier.cpp row_trim.cpp stereo_alignment.cpp
  PUBLIC cairn_io opencv_core
  PRIVATE opencv_imgproc)
