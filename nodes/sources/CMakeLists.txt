cairn_add_library(sources
  SOURCES odometry_schedule.cpp odometry_source_node.cpp recording.cpp
          sequence_source_node.cpp site_prior_node.cpp
          live_source_node.cpp stereo_video.cpp video_address.cpp
          frame_times.cpp
          bag_recording.cpp
          folder_layouts.cpp image_files.cpp image_lists.cpp recording_calibration.cpp
          times_file.cpp
  PUBLIC cairn_bags cairn_io
  PRIVATE cairn_rectification spdlog::spdlog ${CMAKE_DL_LIBS})

cairn_add_module(video_input SOURCES video_input_module.cpp LIBRARIES opencv_imgproc opencv_videoio)
