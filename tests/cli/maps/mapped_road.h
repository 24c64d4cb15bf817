#pragma once

#include "io/text/text_file.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"
#include "tests/cli/object_site.h"

namespace cairn::test {

/// A road of posts, and its map in `first`.
class MappedRoad : public ObjectSite {
 protected:
  MappedRoad() {
    line_road(0, 90);
    pass("first");
  }

  Outcome pass(const std::string& output, const std::string& flags = "") {
    return drive(output, road_, odometry_of(road_), flags);
  }

  [[nodiscard]] LongTermMap map_in(const std::string& file) const {
    return from_message(read_map(path(file)));
  }

  [[nodiscard]] Eigen::Vector3d centre_of(const std::string& file, ObjectId id) const {
    const LongTermMap map = map_in(file);
    return map.map_from_anchor * map.objects.at(id).estimate.centre();
  }

  /// The id of the first map's nth object.
  [[nodiscard]] ObjectId nth(int n) const {
    return std::next(map_in("first/map.cairn").objects.begin(), n)->first;
  }

  [[nodiscard]] int count_near(const std::string& file, const Eigen::Vector3d& place) const {
    int count = 0;
    for (const ObjectRow& row : object_rows(read_map(path(file))))
      count += (row.centre - place).norm() < 1 ? 1 : 0;
    return count;
  }

  Path road_ = straight_path(0, 80);
};

}  // namespace cairn::test
