find_package(JPEG REQUIRED)
find_package(PNG REQUIRED)

cairn_add_test(io
  SOURCES calibration_test.cpp csv_test.cpp image_codec_test.cpp map_file_test.cpp
          pose_files_test.cpp text_test.cpp
  LIBRARIES cairn_io JPEG::JPEG PNG::PNG opencv_calib3d)
