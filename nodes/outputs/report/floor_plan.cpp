#include "nodes/outputs/report/floor_plan.h"

#include <fmt/format.h>
#include <google/protobuf/stubs/strutil.h>
#include "engine/errors.h"
#include "io/images/png_codec.h"
#include "io/text/floor_plan_file.h"
#include "io/text/text_file.h"
#include "nodes/messages/image_file.h"

namespace cairn::report {

Json floor_plan_json(const std::filesystem::path& yaml) {
  if (yaml.empty()) return nullptr;
  const FloorPlanFile plan = read_floor_plan_file(yaml);
  std::string bytes = read_bytes(plan.image);
  GreyImage image;
  try {
    image = decode_image_file(bytes);
  } catch (const ImageError& error) {
    throw InputError(
        fmt::format("{}, which {} names, cannot be read: {}; save it as PGM, PNG or JPEG",
                    plan.image.string(), yaml.string(), error.what()));
  }
  // Browsers show PNG and JPEG as they are, in colour.
  const bool is_jpeg = bytes.starts_with("\xFF\xD8") && !plan.is_negated;
  if (plan.is_negated) {
    for (char& pixel : image.pixels) pixel = static_cast<char>(~pixel);
  }
  if (!is_jpeg && (plan.is_negated || !bytes.starts_with(kPngSignature))) bytes = encode_png(image);
  std::string base64;
  google::protobuf::Base64Escape(bytes, &base64);
  return {{"url", fmt::format("data:image/{};base64,{}", is_jpeg ? "jpeg" : "png", base64)},
          {"size_m", {image.width * plan.metres_per_pixel, image.height * plan.metres_per_pixel}},
          {"origin", {plan.origin.x(), plan.origin.y()}},
          {"yaw", plan.yaw}};
}

}  // namespace cairn::report
