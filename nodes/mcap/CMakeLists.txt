find_package(BZip2 REQUIRED)
pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET liblz4)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

cairn_add_library(mcap
  SOURCES compression.cpp reader.cpp writer.cpp
  PRIVATE BZip2::BZip2 fmt::fmt PkgConfig::deflate PkgConfig::lz4 PkgConfig::zstd)
