cairn_add_library(stereo_decode
  SOURCES recorded_image.cpp stereo_check_node.cpp stereo_decode_node.cpp
  PUBLIC cairn_rectification)
