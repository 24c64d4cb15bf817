find_package(BZip2 REQUIRED)
find_package(SQLite3 REQUIRED)
pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET liblz4)

cairn_add_test(bags
  SOURCES bag_test.cpp bag_writer.cpp message_test.cpp others_bags_test.cpp
  LIBRARIES cairn_bags cairn_inspection cairn_mcap BZip2::BZip2 nlohmann_json::nlohmann_json
            PkgConfig::lz4 SQLite::SQLite3)
