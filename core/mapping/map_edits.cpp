#include "core/mapping/map_edits.h"

namespace cairn {
namespace {

/// Positive if `point` lies to the left of the line from `from` to `to`.
double side_of(const Eigen::Vector2d& from, const Eigen::Vector2d& to,
               const Eigen::Vector2d& point) {
  const Eigen::Vector2d along = to - from;
  const Eigen::Vector2d across = point - from;
  return along.x() * across.y() - along.y() * across.x();
}

}  // namespace

bool Region::contains(const Eigen::Vector2d& point) const {
  bool is_inside = false;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Eigen::Vector2d& from = corners[i];
    const Eigen::Vector2d& to = corners[(i + 1) % corners.size()];
    const bool spans = (from.y() > point.y()) != (to.y() > point.y());
    if (spans && (side_of(from, to, point) > 0) == (to.y() > from.y())) is_inside = !is_inside;
  }
  return is_inside;
}

double Region::signed_area_m2() const {
  double twice = 0;
  for (std::size_t i = 2; i < corners.size(); ++i)
    twice += side_of(corners[0], corners[i - 1], corners[i]);
  return twice / 2;
}

bool Region::crosses_itself() const {
  const auto separates = [&](std::size_t edge, std::size_t other) {
    const Eigen::Vector2d& to = corners[(edge + 1) % corners.size()];
    return side_of(corners[edge], to, corners[other]) *
               side_of(corners[edge], to, corners[(other + 1) % corners.size()]) <
           0;
  };
  for (std::size_t i = 0; i < corners.size(); ++i) {
    for (std::size_t j = i + 2; j < corners.size() - (i == 0 ? 1 : 0); ++j) {
      if (separates(i, j) && separates(j, i)) return true;
    }
  }
  return false;
}

}  // namespace cairn
