#include "nodes/transport/inbox_json.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include "engine/errors.h"
#include "io/text/text_file.h"
#include "nodes/messages/geometry_messages.h"

namespace cairn {
namespace {

using nlohmann::json;

/// A misspelt key must not pass for one that was left out.
void check_keys(const json& object, std::initializer_list<std::string_view> known) {
  if (!object.is_object())
    throw InputError(fmt::format("expected an object with {}", fmt::join(known, ", ")));
  for (const auto& item : object.items()) {
    if (std::ranges::count(known, item.key()) > 0) continue;
    throw InputError(
        fmt::format("unknown key {}; expected {}", excerpt(item.key()), fmt::join(known, ", ")));
  }
}

double number_at(const json& object, const char* key, std::optional<double> fallback = {}) {
  constexpr double kLargest = 4e9;
  const auto found = object.find(key);
  if (found == object.end() && fallback) return *fallback;
  if (found == object.end() || !found->is_number() || !(std::abs(found->get<double>()) < kLargest))
    throw InputError(fmt::format("expected a number as '{}'", key));
  return found->get<double>();
}

std::int64_t time_of(const json& message) {
  if (!message.contains("t_ns")) return std::llround(1e9 * number_at(message, "t"));
  if (!message["t_ns"].is_number_integer()) throw InputError("expected a whole number as 't_ns'");
  return message["t_ns"].get<std::int64_t>();
}

RecordedBox parse_inbox_box(const json& box, std::int64_t t_ns) {
  check_keys(box, {"class", "confidence", "camera", "x_min", "y_min", "x_max", "y_max"});
  const json label = box.contains("class") && box["class"].is_primitive() ? box["class"] : json();
  if (!label.is_string() && !label.is_number_unsigned())
    throw InputError("expected a name or a class number as 'class'");
  const double camera = number_at(box, "camera", 0);
  if (camera != 0 && camera != 1) throw InputError("expected 0 (left) or 1 (right) as 'camera'");
  const Box pixels(Eigen::Vector2d(number_at(box, "x_min"), number_at(box, "y_min")),
                   Eigen::Vector2d(number_at(box, "x_max"), number_at(box, "y_max")));
  if (pixels.isEmpty())
    throw InputError(
        "x_max or y_max is less than its minimum; send corners, not a width and a height");
  return {t_ns, static_cast<std::uint32_t>(camera),
          label.is_string() ? label.get<std::string>() : label.dump(),
          number_at(box, "confidence", 1), pixels};
}

msg::PoseHint parse_inbox_hint(const json& hint) {
  check_keys(hint, {"x", "y", "z", "yaw", "sigma_m", "sigma_rad"});
  msg::PoseHint message;
  *message.mutable_map_from_body() = to_message(
      Eigen::Translation3d(number_at(hint, "x"), number_at(hint, "y"), number_at(hint, "z", 0)) *
      Eigen::AngleAxisd(number_at(hint, "yaw"), Eigen::Vector3d::UnitZ()));
  message.set_sigma_m(number_at(hint, "sigma_m", 0));
  message.set_sigma_rad(number_at(hint, "sigma_rad", 0));
  if (message.sigma_m() < 0 || message.sigma_rad() < 0) throw InputError("a sigma is below 0");
  return message;
}

}  // namespace

InboxMessage parse_inbox_message(std::string_view text) {
  constexpr std::size_t kMaxBoxes = 1000;
  const json message = json::parse(text, nullptr, false);
  if (message.is_discarded()) throw InputError("it is not JSON");
  check_keys(message, {"t", "t_ns", "boxes", "hint"});
  InboxMessage parsed;
  if (message.contains("hint")) parsed.hint = parse_inbox_hint(message["hint"]);
  if (!message.contains("boxes")) return parsed;
  const json& boxes = message["boxes"];
  if (!boxes.is_array() || boxes.size() > kMaxBoxes)
    throw InputError(fmt::format("expected a list of at most {} as 'boxes'", kMaxBoxes));
  const std::int64_t t_ns = time_of(message);
  parsed.boxes.emplace();
  for (const json& box : boxes) parsed.boxes->push_back(parse_inbox_box(box, t_ns));
  return parsed;
}

}  // namespace cairn
