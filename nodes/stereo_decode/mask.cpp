#include "nodes/stereo_decode/mask.h"

#include <fmt/format.h>
#include <algorithm>
#include "engine/errors.h"
#include "io/images/rectification/rectifier.h"
#include "io/text/text_file.h"
#include "nodes/messages/image_file.h"

namespace cairn {

MaskFile::MaskFile(std::filesystem::path path) : path_(std::move(path)) {
  if (path_.empty()) return;
  try {
    image_ = decode_image_file(read_bytes(path_));
  } catch (const ImageError& error) {
    throw InputError(fmt::format("cannot read the mask {}: {}; give a PNG or JPEG image",
                                 path_.string(), error.what()));
  }
  // Masks are drawn in 0 and 255, or computed as 0 and 1.
  const auto level = [](char pixel) { return static_cast<std::uint8_t>(pixel); };
  const int brightest = level(std::ranges::max(image_.pixels, {}, level));
  if (brightest == 0) {
    throw InputError(
        fmt::format("the mask {} is all black, which hides everything; paint white what may be "
                    "used. Transparency is not read",
                    path_.string()));
  }
  for (char& pixel : image_.pixels)
    pixel = static_cast<char>(2 * level(pixel) > brightest ? 255 : 0);
}

msg::Mask MaskFile::rectified(const Calibration& calibration) const {
  constexpr int kCellPx = 4;
  constexpr int kMarginCells = 2;
  if (path_.empty()) return {};
  const Camera& recorded = calibration.recording_camera(0);
  if (image_.width != recorded.width || image_.height != recorded.height) {
    throw InputError(
        fmt::format("the mask {} is {} x {} pixels, but the left images are {} x {}; paint it over "
                    "one of those",
                    path_.string(), image_.width, image_.height, recorded.width, recorded.height));
  }
  const GreyImage image =
      calibration.lenses.empty()
          ? image_
          : Rectifier(calibration.lenses[0], calibration.rectified[0]).rectify(image_);
  const int columns = (image.width + kCellPx - 1) / kCellPx;
  const int rows = (image.height + kCellPx - 1) / kCellPx;
  std::string cells(static_cast<std::size_t>(columns) * rows, 1);
  for (int i = 0; i < std::ssize(image.pixels); ++i) {
    if (static_cast<std::uint8_t>(image.pixels[i]) > 127) continue;
    const int column = i % image.width / kCellPx;
    const int row = i / image.width / kCellPx;
    const int first = std::max(column - kMarginCells, 0);
    for (int y = std::max(row - kMarginCells, 0); y <= std::min(row + kMarginCells, rows - 1);
         ++y) {
      std::fill_n(&cells[y * columns + first], std::min(column + kMarginCells + 1, columns) - first,
                  0);
    }
  }
  msg::Mask mask;
  mask.set_cell_px(kCellPx);
  mask.set_cells(std::move(cells));
  return mask;
}

}  // namespace cairn
