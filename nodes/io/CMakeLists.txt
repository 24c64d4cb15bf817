find_package(JPEG REQUIRED)
find_package(PNG REQUIRED)

cairn_add_library(io
  SOURCES
    # Files, text and images
    atomic_file.cpp csv.cpp image_codec.cpp jpeg_codec.cpp numbers.cpp png_codec.cpp
    png_grey8.cpp text_file.cpp
    # What they hold
    class_priors_file.cpp map_file.cpp objects_file.cpp pose_text.cpp
    trajectory_file.cpp
    # Detections
    box_geometry.cpp box_table.cpp class_names.cpp coco_boxes.cpp detections_file.cpp
    label_files.cpp
    # Calibrations
    calibration_file.cpp camera_info_file.cpp kitti_calibration.cpp
    calibration_formats.cpp camera_info.cpp kalibr_calibration.cpp opencv_calibration.cpp
    rectification.cpp yaml_map.cpp zed_calibration.cpp
  PUBLIC cairn_model
  PRIVATE nlohmann_json::nlohmann_json
          JPEG::JPEG PNG::PNG PkgConfig::deflate tomlplusplus::tomlplusplus yaml-cpp)
