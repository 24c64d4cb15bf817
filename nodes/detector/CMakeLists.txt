cairn_add_library(detector
  SOURCES detector.cpp detector_node.cpp onnx_input.cpp yolo_output.cpp
  PUBLIC cairn_io
  PRIVATE ${CMAKE_DL_LIBS})

cairn_add_module(network SOURCES network_module.cpp
                 LIBRARIES opencv_dnn opencv_imgcodecs opencv_imgproc)
add_dependencies(cairn_detector cairn_network)
