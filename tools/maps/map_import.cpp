#include "tools/maps/map_import.h"

#include <fmt/format.h>
#include <google/protobuf/stubs/strutil.h>
#include <spdlog/spdlog.h>
#include <Eigen/Cholesky>
#include <numbers>
#include <set>
#include "engine/errors.h"
#include "io/text/text_file.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"
#include "nodes/messages/site_records.h"
#include "tools/maps/json_entry.h"
#include "tools/maps/map_editor.h"

namespace cairn {
namespace {

constexpr std::string_view kObjectKeys =
    "id class name centre_m extents_m yaw pitch roll pin centre_covariance deployments_seen "
    "last_deployment observations class_shares";

/// Less than this is the rounding of whatever program rewrote the file.
constexpr double kLeastEdit = 1e-3;

class MapImporter {
 public:
  MapImporter(const JsonEntry& file, LongTermMap original)
      : file_(file),
        original_(std::move(original)),
        editor_(original_),
        anchor_from_map_(original_.map_from_anchor.inverse()) {}

  LongTermMap run() {
    if (file_.mentions("site")) editor_.set_site(file_.has("site") ? file_.text("site") : "");
    // Regions go first and come last, so that they bind only as the file has them.
    const std::map<std::string, Region> regions = read_regions();
    for (const auto& entry : original_.regions) {
      if (!regions.contains(entry.first)) editor_.remove_region(entry.first);
    }
    import_objects();
    import_removed();
    for (const auto& [name, region] : regions) {
      if (!is_original(name, region)) editor_.set_region(name, region);
    }
    return editor_.finish();
  }

 private:
  /// Names the entry in any error.
  template <class Visit>
  void for_each(const std::string& list, std::string_view keys, const Visit& visit) {
    for (int number = 1; const nlohmann::json& json : file_.list(list)) {
      try {
        visit(JsonEntry(json, keys));
      } catch (const InputError& error) {
        const bool has_id = json.is_object() && json.contains("id") && json["id"].is_number();
        throw InputError(fmt::format("entry {} of \"{}\"{}: {}", number, list,
                                     has_id ? ", with the id " + json["id"].dump() : "",
                                     error.what()));
      }
      ++number;
    }
  }

  std::map<std::string, Region> read_regions() {
    if (!file_.mentions("regions")) return original_.regions;
    std::map<std::string, Region> regions;
    for_each("regions", "name corners_m", [&](const JsonEntry& entry) {
      const auto [added, is_new] = regions.try_emplace(entry.text("name"));
      if (!is_new) throw InputError("another region has this name; give each its own");
      const Eigen::MatrixXd corners = entry.rows("corners_m", 2);
      for (int i = 0; i < corners.rows(); ++i)
        added->second.corners.emplace_back(
            (anchor_from_map_ * Eigen::Vector3d(corners(i, 0), corners(i, 1), 0)).head<2>());
    });
    return regions;
  }

  [[nodiscard]] bool is_original(const std::string& name, const Region& region) const {
    const auto is_near = [](const auto& a, const auto& b) { return (a - b).norm() < kLeastEdit; };
    return original_.regions.contains(name) &&
           std::ranges::equal(original_.regions.at(name).corners, region.corners, is_near);
  }

  void import_objects() {
    std::set<ObjectId> listed;
    for_each("objects", kObjectKeys, [&](const JsonEntry& entry) {
      if (entry.has("id") && !listed.insert(entry.whole_number("id")).second)
        throw InputError("an earlier entry has this id; leave \"id\" out to add an object");
    });
    for (const auto& entry : original_.objects) {
      if (!listed.contains(entry.first)) editor_.remove(entry.first);
    }
    ObjectId next_id = std::max(original_.next_id, listed.empty() ? 0 : *listed.rbegin() + 1);
    std::vector<ObjectId> ids;
    for_each("objects", kObjectKeys, [&](const JsonEntry& entry) {
      ids.push_back(entry.has("id") ? entry.whole_number("id") : next_id++);
      import_object(ids.back(), entry);
    });
    // A pin bends the map, which must not be taken for an edit of the objects after it.
    auto id = ids.begin();
    for_each("objects", kObjectKeys, [&](const JsonEntry& entry) { import_pin(*id++, entry); });
  }

  void import_object(ObjectId id, const JsonEntry& entry) {
    if (original_.removed.contains(id)) {
      editor_.restore(id);
    } else if (!original_.objects.contains(id)) {
      if (id < original_.next_id)
        throw InputError("this id was another object's; leave \"id\" out to add an object");
      editor_.add(id, new_object(entry));
    }
    if (entry.has("class") && entry.text("class") != editor_.object(id).shown_label())
      editor_.set_class(id, entry.text("class"));
    if (entry.mentions("name")) editor_.set_name(id, entry.has("name") ? entry.text("name") : "");
    const Ellipsoid shape = edited_shape(entry, editor_.object(id));
    if (shape.parameters != editor_.object(id).estimate.parameters) editor_.set_shape(id, shape);
    if (original_.objects.contains(id)) warn_of_ignored(id, entry);
  }

  [[nodiscard]] Ellipsoid edited_shape(const JsonEntry& entry, const MapObject& object) const {
    Ellipsoid shape = object.estimate;
    if (entry.has("centre_m")) {
      const Eigen::Vector3d centre = anchor_from_map_ * entry.vector("centre_m");
      if ((centre - shape.centre()).norm() > kLeastEdit) shape.parameters.head<3>() = centre;
    }
    if (entry.has("extents_m") &&
        (entry.vector("extents_m") - shape.extents()).norm() > kLeastEdit) {
      const Eigen::Vector3d extents = entry.vector("extents_m");
      if (extents.minCoeff() < kLeastEdit || extents.maxCoeff() > 1000)
        throw InputError("\"extents_m\" should be full lengths in metres, above 0");
      shape.parameters.segment<3>(Ellipsoid::kLogExtents) = extents.array().log();
    }
    const auto read_angle = [&](const std::string& key, int index, double offset) {
      if (!entry.has(key)) return;
      const double change = std::remainder(entry.number(key) + offset - shape.parameters[index],
                                           2 * std::numbers::pi);
      if (std::abs(change) < kLeastEdit) return;
      if (std::abs(entry.number(key)) > 2 * std::numbers::pi)
        throw InputError(fmt::format("\"{}\" should be in radians", key));
      if (index >= object.prior.covariance_root.rows())
        throw InputError(
            fmt::format("\"{}\" should be 0, since the map's objects are upright", key));
      shape.parameters[index] += change;
    };
    read_angle("yaw", Ellipsoid::kYaw, yaw_of(anchor_from_map_));
    read_angle("pitch", Ellipsoid::kPitch, 0);
    read_angle("roll", Ellipsoid::kRoll, 0);
    return shape;
  }

  [[nodiscard]] MapObject new_object(const JsonEntry& entry) const {
    constexpr double kSigma = 0.2;  // In metres, in radians, and as a share of an extent.
    constexpr int kBoxesItCountsAs = 10;
    for (const char* key : {"class", "centre_m", "extents_m"}) std::ignore = entry.at(key);
    const Eigen::Index size = original_.objects.empty()
                                  ? Ellipsoid::kUprightSize
                                  : original_.objects.begin()->second.prior.covariance_root.rows();
    MapObject object{.label = checked_name(entry.text("class"), "the class"),
                     .estimate = {},
                     .prior = {{}, kSigma * Eigen::MatrixXd::Identity(size, size)},
                     .centre_covariance = kSigma * kSigma * Eigen::Matrix3d::Identity(),
                     .deployments_seen = 1,
                     .last_deployment = original_.deployments,
                     .observations = kBoxesItCountsAs};
    if (object.label.empty()) throw InputError("\"class\" should be what the detector calls it");
    object.estimate.parameters[Ellipsoid::kYaw] = yaw_of(anchor_from_map_);
    object.prior.mean = object.estimate = edited_shape(entry, object);
    if (entry.has("centre_covariance")) {
      const Eigen::MatrixXd given = entry.rows("centre_covariance", 3);
      if (given.rows() != 3 || given.norm() > 1e8 || given.llt().info() != Eigen::Success)
        throw InputError(
            "\"centre_covariance\" should be positive definite, 3 by 3; or leave it out");
      object.centre_covariance = anchor_from_map_.linear() * given.selfadjointView<Eigen::Lower>() *
                                 anchor_from_map_.linear().transpose();
      object.prior.covariance_root.topLeftCorner<3, 3>() = object.centre_covariance.llt().matrixL();
    }
    return object;
  }

  void import_pin(ObjectId id, const JsonEntry& object) {
    if (!editor_.map().objects.contains(id)) return;  // Another's pin has moved it into a region.
    if (object.mentions("pin") && !object.has("pin")) editor_.unpin(id);
    if (!object.has("pin")) return;
    const JsonEntry entry(object.at("pin"), "position_m sigma_m");
    const Eigen::Vector3d position = anchor_from_map_ * entry.vector("position_m");
    const double sigma_m = entry.has("sigma_m") ? entry.number("sigma_m") : Pin::kUsualSigmaM;
    const std::optional<Pin>& pin = editor_.object(id).edits.pin;
    if (!pin || (pin->position - position).norm() > kLeastEdit || pin->sigma_m != sigma_m)
      editor_.pin(id, position, sigma_m);
  }

  void import_removed() {
    if (!file_.mentions("removed")) return;
    std::set<ObjectId> listed;
    for_each("removed", kObjectKeys, [&](const JsonEntry& entry) {
      const ObjectId id = *listed.insert(entry.whole_number("id")).first;
      if (editor_.map().removed.contains(id) || original_.removed.contains(id)) return;
      throw InputError(
          file_.has("original")
              ? "no such object was removed; to remove one, delete it from \"objects\""
              : "a file without \"original\" cannot have removed objects; delete this list");
    });
    for (const auto& entry : original_.removed) {
      if (!listed.contains(entry.first)) editor_.forget_removed(entry.first);
    }
  }

  void warn_of_ignored(ObjectId id, const JsonEntry& entry) const {
    const MapObject& object = original_.objects.at(id);
    const auto warn = [id](std::string_view key) {
      spdlog::warn("\"{}\" of object {} comes from the deployments, so its change is ignored", key,
                   id);
    };
    for (const auto& [key, count] : {std::pair("deployments_seen", object.deployments_seen),
                                     std::pair("last_deployment", object.last_deployment),
                                     std::pair("observations", object.observations)}) {
      if (entry.has(key) && entry.number(key) != count) warn(key);
    }
    if (!entry.has("centre_covariance")) return;
    const double trace = object.centre_covariance.trace();
    if (std::abs(entry.rows("centre_covariance", 3).diagonal().sum() - trace) >
        kLeastEdit * (3 + trace))
      warn("centre_covariance");
  }

  const JsonEntry& file_;
  LongTermMap original_;
  MapEditor editor_;
  Pose anchor_from_map_;
};

LongTermMap map_carried_by(const JsonEntry& file) {
  std::string bytes;
  if (!google::protobuf::Base64Unescape(file.text("original"), &bytes))
    throw InputError("\"original\" is damaged; export the map again, and leave that line as it is");
  return from_message(parse_map(bytes, "\"original\""));
}

/// Anchored at the first object, if that is far from the origin.
LongTermMap empty_map_for(const JsonEntry& file) {
  constexpr double kFarFromOriginM = 10'000;
  LongTermMap map{.deployments = file.has("deployments")
                                     ? static_cast<int>(file.whole_number("deployments"))
                                     : 1};
  if (const nlohmann::json& objects = file.list("objects");
      !objects.empty() && objects[0].contains("centre_m")) {
    const Eigen::Vector3d centre = JsonEntry(objects[0], kObjectKeys).vector("centre_m");
    if (centre.norm() > kFarFromOriginM)
      map.map_from_anchor = upright_pose({std::round(centre.x()), std::round(centre.y()), 0}, 0);
  }
  return map;
}

}  // namespace

LongTermMap import_map(const std::filesystem::path& path) {
  if (is_map_file(path))
    throw InputError(path.string() +
                     " is a map already; give the JSON that `cairn map export` writes");
  const nlohmann::json json = read_edited_json(path);
  try {
    const JsonEntry file(json, "site id deployments objects removed regions original");
    if (!file.has("original"))
      spdlog::warn(
          "{} has no \"original\", so this is a new map, without a history or class priors",
          path.string());
    return MapImporter(file, file.has("original") ? map_carried_by(file) : empty_map_for(file))
        .run();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace cairn
