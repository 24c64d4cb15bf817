cairn_add_library(sources
  SOURCES kitti_recording.cpp odometry_schedule.cpp odometry_source_node.cpp recording.cpp
          sequence_source_node.cpp site_prior_node.cpp
  PUBLIC cairn_io)
