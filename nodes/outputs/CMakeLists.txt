cairn_add_library(outputs
  SOURCES live_pose.cpp map_writer_node.cpp pose_output_node.cpp trajectory_writer_node.cpp
  PUBLIC cairn_graph cairn_io)
