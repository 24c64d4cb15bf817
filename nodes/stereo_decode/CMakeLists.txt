cairn_add_library(stereo_decode
  SOURCES rectifier.cpp stereo_decode_node.cpp
  PUBLIC cairn_io opencv_core
  PRIVATE opencv_imgproc)
