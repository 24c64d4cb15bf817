#include "io/text/floor_plan_file.h"

#include <fmt/format.h>
#include <numbers>
#include "engine/errors.h"
#include "io/text/text_file.h"
#include "io/text/yaml_map.h"

namespace cairn {

FloorPlanFile read_floor_plan_file(const std::filesystem::path& path) {
  if (const std::string ending = lower_case(path.extension().string());
      ending != ".yaml" && ending != ".yml") {
    throw InputError(fmt::format(
        "{} says nothing of scale and place; name a YAML file with the lines 'image: {}', "
        "'resolution: METRES_PER_PIXEL' and 'origin: [X, Y, YAW]' of the lower left corner",
        path.string(), path.filename().string()));
  }
  const YamlMap file(path);
  const std::string image = file.text("image", "");
  FloorPlanFile plan{path.parent_path() / image, file.numbers("resolution", 1)[0]};
  std::error_code unreadable;
  if (!is_regular_file(plan.image, unreadable))
    file.reject("image",
                fmt::format("should name the picture, from this file's folder, but {} is no file",
                            excerpt(image)));
  if (plan.metres_per_pixel <= 0)
    file.reject("resolution", "should be the metres of one pixel, above 0");
  const std::vector<double> origin = file.numbers("origin", 3);
  if (std::abs(origin[2]) > 2 * std::numbers::pi + 0.01)
    file.reject("origin", "should end in a yaw in radians");
  plan.origin = {origin[0], origin[1]};
  plan.yaw = origin[2];
  const std::string negate = lower_case(file.text("negate", "0"));
  plan.is_negated = negate == "1" || negate == "true";
  return plan;
}

}  // namespace cairn
