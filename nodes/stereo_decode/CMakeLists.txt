cairn_add_library(stereo_decode
  SOURCES recorded_image.cpp rectifier.cpp stereo_alignment.cpp stereo_check_node.cpp
          stereo_decode_node.cpp
  PUBLIC cairn_io opencv_core
  PRIVATE opencv_imgproc)
