#include "nodes/outputs/report/photo_album.h"

#include <google/protobuf/stubs/strutil.h>

#include <algorithm>

#include "core/geometry/camera.h"
#include "nodes/messages/geometry_messages.h"

namespace cairn::report {

void PhotoAlbum::add(const msg::ObjectPhoto& photo, const Pose& map_from_odom) {
  entries_[photo.object()] = {photo, map_from_odom * from_message(photo.odom_from_body())};
  const auto keyframe = [](const auto& entry) { return entry.second.photo.keyframe(); };
  while (bytes() > kMaxBytes) entries_.erase(std::ranges::min_element(entries_, {}, keyframe));
}

void PhotoAlbum::settle(const msg::KeyframePoses& poses) {
  for (auto& [id, entry] : entries_) {
    const std::int64_t index = std::int64_t{entry.photo.keyframe()} - poses.first_keyframe();
    if (index < 0 || index >= poses.map_from_body_size()) continue;
    entry.map_from_body = from_message(poses.map_from_body(static_cast<int>(index)));
  }
}

void PhotoAlbum::reassign(const msg::Relocalization& relocalization) {
  // All are taken out first, as two objects may swap.
  std::map<std::uint32_t, Entry> moved;
  for (const auto& change : relocalization.reassignments()) {
    const auto found = entries_.find(change.from());
    if (found == entries_.end() || found->second.photo.keyframe() < change.first_keyframe())
      continue;
    if (change.has_to()) moved[change.to()] = std::move(found->second);
    entries_.erase(found);
  }
  entries_.merge(moved);
}

void PhotoAlbum::follow(const google::protobuf::RepeatedPtrField<msg::TrackFate>& fates) {
  for (const msg::TrackFate& fate : fates) {
    auto entry = entries_.extract(fate.track());
    if (entry && fate.has_object()) entries_.try_emplace(fate.object(), std::move(entry.mapped()));
  }
}

Json PhotoAlbum::photo_json(std::uint32_t object) const {
  const auto found = entries_.find(object);
  if (found == entries_.end()) return nullptr;
  const auto& [photo, map_from_body] = found->second;
  const Camera camera = from_message(photo.camera());
  Eigen::Matrix3d intrinsics;
  intrinsics << camera.fx, 0, camera.cx, 0, camera.fy, camera.cy, 0, 0, 1;
  const Eigen::Matrix<double, 3, 4> pixel_from_map =
      intrinsics * (map_from_body * camera.body_from_camera).inverse().affine();
  std::string base64;
  google::protobuf::Base64Escape(photo.jpeg(), &base64);
  constexpr double kSteps = 1e9;  // It multiplies coordinates of up to UTM's size.
  return {{"jpeg", base64},
          {"size", {camera.width, camera.height}},
          {"box", rounded_list(photo.edges(), 10)},
          {"pixel_from_map", rounded_list(pixel_from_map.reshaped<Eigen::RowMajor>(), kSteps)}};
}

std::size_t PhotoAlbum::bytes() const {
  std::size_t total = 0;
  for (const auto& [id, entry] : entries_) total += entry.photo.jpeg().size();
  return total;
}

}  // namespace cairn::report
