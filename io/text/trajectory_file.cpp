#include "io/text/trajectory_file.h"

#include <fmt/format.h>

#include "engine/errors.h"
#include "io/text/atomic_file.h"
#include "io/text/number_style.h"
#include "io/text/numbers.h"
#include "io/text/pose_text.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

StampedPose parse_tum_line(const std::filesystem::path& path, const TextLine& line) {
  const std::vector<std::string_view> words = split_words(line.text, " \t,;");
  const std::optional<std::vector<double>> numbers = parse_finite_numbers(words);
  if (!numbers || numbers->size() != 8) {
    fail_at(path, line.number,
            "expected the 8 numbers 't x y z qx qy qz qw', found " + excerpt(line.text));
  }
  const std::optional<std::int64_t> t_ns = parse_seconds(words[0]);
  if (!t_ns) fail_at(path, line.number, excerpt(words[0]) + " is too large; give times in seconds");
  const std::optional<Pose> pose = pose_from_seven(std::span(*numbers).subspan(1));
  if (!pose) fail_at(path, line.number, "the last 4 numbers are not a unit quaternion qx qy qz qw");
  return {*t_ns, *pose};
}

}  // namespace

Trajectory read_trajectory(const std::filesystem::path& path) {
  Trajectory trajectory;
  for (const TextLine& line : with_plain_numbers(path, read_lines(path))) {
    const StampedPose stamped = parse_tum_line(path, line);
    if (!trajectory.empty() && stamped.t_ns <= trajectory.back().t_ns) {
      fail_at(path, line.number, "the time repeats or goes back; sort the lines and drop repeats");
    }
    trajectory.push_back(stamped);
  }
  if (trajectory.empty()) {
    throw InputError(path.string() + " holds no poses; expected lines of 't x y z qx qy qz qw'");
  }
  return trajectory;
}

void write_trajectory(const std::filesystem::path& path, const Trajectory& trajectory) {
  std::string text;
  for (const StampedPose& stamped : trajectory) text += format_tum_line(stamped);
  write_file_atomically(path, text);
}

std::string format_tum_line(const StampedPose& stamped) {
  const Eigen::Vector3d p = stamped.pose.translation();
  const Eigen::Quaterniond q(stamped.pose.linear());
  return fmt::format("{} {:.6f} {:.6f} {:.6f} {:.9f} {:.9f} {:.9f} {:.9f}\n",
                     format_seconds(stamped.t_ns), p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w());
}

}  // namespace cairn
