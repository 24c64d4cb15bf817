#include "nodes/outputs/report/run_log.h"

#include "io/text/text_file.h"
#include "nodes/messages/geometry_messages.h"

namespace cairn::report {
namespace {

Pose odom_from_keyframe(const msg::Odometry& odometry) {
  return from_message(odometry.odom_from_body()) *
         from_message(odometry.keyframe_from_body()).inverse();
}

}  // namespace

void RunLog::add(msg::SitePrior prior) {
  map_from_odom_ = from_message(prior.has_map_from_start() ? prior.map_from_start()
                                                           : prior.map().map_from_anchor());
  map_ = MapChanges(std::move(*prior.mutable_map()));
  unlocalized_ = prior.start_unknown();
}

void RunLog::add(const msg::Estimate& estimate) {
  map_from_odom_ = from_message(estimate.map_from_odom());
  outliers_removed_ += estimate.outliers_removed();
  unlocalized_ = estimate.unlocalized();
  placed_ = estimate.placed();
  if (!unlocalized_) map_.update(estimate);
}

void RunLog::add(const msg::KeyframePoses& poses) {
  constexpr std::size_t kMaxListed = 1000;
  album_.settle(poses);
  album_.follow(poses.tracks());
  if (places_.size() < kMaxListed)
    places_.insert(places_.end(), poses.places().begin(), poses.places().end());
  if (unconfirmed_.size() < kMaxListed) {
    unconfirmed_.insert(unconfirmed_.end(), poses.unconfirmed().begin(), poses.unconfirmed().end());
  }
  for (std::uint32_t keyframe = poses.first_keyframe(); const auto& pose : poses.map_from_body()) {
    path_.settle(keyframe, {pose.x(), pose.y(), pose.z()});
    if (keyframe++ == latest_.keyframe()) {
      map_from_odom_ = from_message(pose) * odom_from_keyframe(latest_).inverse();
    }
  }
}

void RunLog::add(const msg::ObjectPhotos& photos) {
  for (const msg::ObjectPhoto& photo : photos.photos()) album_.add(photo, map_from_odom_);
}

void RunLog::add_frame(std::int64_t t_ns, const std::optional<msg::Odometry>& odometry) {
  if (!start_t_ns_) start_t_ns_ = t_ns;
  const double t_s = 1e-9 * static_cast<double>(t_ns - *start_t_ns_);
  const bool tracked = odometry && odometry->state() == msg::Odometry::TRACKING;
  health_.add({.start_s = t_s,
               .end_s = t_s,
               .frames = 1,
               .lost = tracked ? 0 : 1,
               .tracks = odometry ? odometry->tracks() : 0,
               .inliers = odometry ? odometry->inliers() : 0,
               .outliers_removed = std::exchange(outliers_removed_, 0)});
  if (!tracked) return;
  latest_ = *odometry;
  path_.add(latest_.keyframe(), (map_from_odom_ * odom_from_keyframe(latest_)).translation());
}

Json RunLog::to_json() const {
  const Eigen::Vector3d end = map_from_odom_ * from_message(latest_.odom_from_body()).translation();
  Json json{{"kind", "run"},
            {"deployment", map_.deployment()},
            {"unlocalized", unlocalized_},
            {"distance_m", rounded(path_.length_m(end))},
            {"path", Json::array()},
            {"placed", msg::Placed_Name(placed_)},
            {"places", places_json()},
            {"unconfirmed", unconfirmed_json()},
            {"health", Json::array()},
            {"regions", map_.regions_json()},
            {"objects", map_.objects_json()}};
  for (const auto& [keyframe, point] : path_.points()) json["path"].push_back(rounded_list(point));
  if (!path_.points().empty()) json["path"].push_back(rounded_list(end));
  for (const HealthSpan& span : health_.spans()) {
    json["health"].push_back({{"start_s", rounded(span.start_s)},
                              {"end_s", rounded(span.end_s)},
                              {"frames", span.frames},
                              {"lost", span.lost},
                              {"tracks", span.tracks},
                              {"inliers", span.inliers},
                              {"outliers", span.outliers_removed}});
  }
  for (Json& object : json["objects"]) object["photo"] = album_.photo_json(object["id"]);
  return json;
}

Json RunLog::places_json() const {
  Json list = Json::array();
  for (const msg::RecognizedPlace& place : places_) {
    // Later corrections have moved the path, so the place is put on it.
    const auto point = path_.points().upper_bound(place.keyframe());
    if (point == path_.points().begin()) continue;
    list.push_back({{"kind", lower_case(msg::RecognizedPlace::Kind_Name(place.kind()))},
                    {"frame", place.frame()},
                    {"position", rounded_list(std::prev(point)->second)},
                    {"correction_m", rounded(place.correction_m())},
                    {"objects", place.objects()},
                    {"confirmed", !place.is_only_likely()}});
  }
  return list;
}

Json RunLog::unconfirmed_json() const {
  Json list = Json::array();
  for (const msg::UnconfirmedStretch& stretch : unconfirmed_) {
    Json points = Json::array();
    for (auto point = path_.points().lower_bound(stretch.first_keyframe());
         point != path_.points().end() && point->first < stretch.end_keyframe(); ++point) {
      points.push_back(rounded_list(point->second));
    }
    list.push_back({{"cause", lower_case(msg::UnconfirmedStretch::Cause_Name(stretch.cause()))},
                    {"first_frame", stretch.first_frame()},
                    {"last_frame", stretch.last_frame()},
                    {"path", std::move(points)}});
  }
  return list;
}

}  // namespace cairn::report
