#include "io/bags/camera_info_message.h"

namespace cairn::bags {
namespace {

/// Crops and then bins one row of a camera matrix, whose last row is (0, 0, 1 [, 0]).
void crop_and_bin(std::span<double> row, std::uint32_t offset_px, std::uint32_t binning) {
  row[2] -= offset_px;
  for (double& value : row) value /= binning;
}

}  // namespace

CameraInfo parse_camera_info(Wire wire) {
  CameraInfo info{.frame = std::string(wire.header_with_frame().second)};
  info.height = wire.number<std::uint32_t>();
  info.width = wire.number<std::uint32_t>();
  info.distortion_model = wire.text();
  for (auto left = wire.number<std::uint32_t>(); left > 0; --left) {
    info.d.push_back(wire.number<double>());
  }
  info.k = wire.doubles<9>();
  info.r = wire.doubles<9>();
  info.p = wire.doubles<12>();

  std::array<std::uint32_t, 2> binning{};  // x, y, as is the offset.
  std::array<std::uint32_t, 2> offset{};
  for (std::uint32_t& value : binning) value = std::max(1U, wire.number<std::uint32_t>());
  for (std::uint32_t& value : offset) value = wire.number<std::uint32_t>();
  const auto region_height = wire.number<std::uint32_t>();
  const auto region_width = wire.number<std::uint32_t>();
  info.width = (region_width > 0 ? region_width : info.width) / binning[0];
  info.height = (region_height > 0 ? region_height : info.height) / binning[1];
  for (const std::size_t axis : {0, 1}) {
    if (info.k[8] != 0) crop_and_bin({&info.k.at(3 * axis), 3}, offset.at(axis), binning.at(axis));
    if (info.p[10] != 0) crop_and_bin({&info.p.at(4 * axis), 4}, offset.at(axis), binning.at(axis));
  }
  return info;
}

}  // namespace cairn::bags
