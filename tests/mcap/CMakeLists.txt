pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET liblz4)

cairn_add_test(mcap
  SOURCES conformance_test.cpp mcap_test.cpp
  LIBRARIES cairn_mcap nlohmann_json::nlohmann_json PkgConfig::lz4)
