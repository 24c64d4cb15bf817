#include "io/text/last_pose_file.h"

#include <fmt/format.h>
#include <toml++/toml.h>
#include "engine/errors.h"
#include "io/text/atomic_file.h"
#include "io/text/pose_text.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

std::vector<double> finite_numbers(const toml::table& file, std::string_view key) {
  std::vector<double> numbers;
  const toml::array* list = file[key].as_array();
  for (std::size_t i = 0; list != nullptr && i < list->size(); ++i) {
    numbers.push_back(list->at(i).value_or(std::numeric_limits<double>::infinity()));
    if (!std::isfinite(numbers.back())) return {};
  }
  return numbers;
}

}  // namespace

LastPose read_last_pose(const std::filesystem::path& path) {
  const std::string text = read_text(path);
  try {
    const toml::table file = toml::parse(text);
    const std::vector<double> numbers = finite_numbers(file, "pose");
    const std::vector<double> covariance = finite_numbers(file, "covariance");
    const auto pose = numbers.size() == 7 ? pose_from_seven(numbers) : std::nullopt;
    const double speed = file["speed_m_per_s"].value_or(-1.0);
    if (!pose || covariance.empty() || !std::isfinite(speed) || speed < 0)
      throw std::runtime_error("its pose, covariance or speed is missing or wrong");
    return {file["is_in_map"].value_or(false), *pose, covariance_from_ros_order(covariance), speed};
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{} is damaged: {}", path.string(), error.what()));
  }
}

void write_last_pose(const std::filesystem::path& path, const LastPose& last) {
  const Eigen::Quaterniond turn(last.map_from_body.linear());
  const Eigen::Vector3d place = last.map_from_body.translation();
  write_file_atomically(path, fmt::format("is_in_map = {}\nspeed_m_per_s = {:.3f}\npose = [{:.6f}, "
                                          "{:.9f}]  # x y z qx qy qz qw\ncovariance = [{:.9e}]\n",
                                          last.is_in_map, last.speed_m_per_s,
                                          fmt::join(place, ", "), fmt::join(turn.coeffs(), ", "),
                                          fmt::join(to_ros_order(last.covariance), ", ")));
}

}  // namespace cairn
