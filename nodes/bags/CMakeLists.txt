find_package(SQLite3 REQUIRED)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

cairn_add_library(bags
  SOURCES
    # Files
    bag.cpp bag_files.cpp mcap_storage.cpp odometry_message.cpp ros1_records.cpp ros1_storage.cpp sqlite_storage.cpp
    storage.cpp zstd_storage.cpp
    # Messages
    bag_calibration.cpp bag_measurements.cpp camera_info_message.cpp detection_message.cpp
    image_message.cpp topic_choice.cpp
  PUBLIC cairn_io
  PRIVATE cairn_mcap PkgConfig::zstd SQLite::SQLite3 yaml-cpp)
