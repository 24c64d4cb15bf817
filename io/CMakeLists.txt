cairn_add_library(text
  PUBLIC cairn_geometry fmt::fmt
  PRIVATE PkgConfig::tinyxml2 spdlog::spdlog tomlplusplus::tomlplusplus yaml-cpp)
cairn_add_library(images
  PUBLIC cairn_text opencv_core
  PRIVATE JPEG::JPEG opencv_imgproc PkgConfig::deflate PkgConfig::isal PNG::PNG)
cairn_add_library(calibration PUBLIC cairn_text PRIVATE yaml-cpp)
cairn_add_library(detections PUBLIC cairn_text PRIVATE nlohmann_json::nlohmann_json yaml-cpp)
cairn_add_library(mcap
  PRIVATE BZip2::BZip2 fmt::fmt PkgConfig::deflate PkgConfig::lz4 PkgConfig::zstd)
cairn_add_library(bags
  PUBLIC cairn_calibration cairn_detections cairn_images cairn_mcap
  PRIVATE PkgConfig::zstd SQLite::SQLite3 yaml-cpp)
