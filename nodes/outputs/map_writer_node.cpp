#include <fmt/format.h>

#include "io/text/atomic_file.h"
#include "io/text/objects_file.h"
#include "io/text/text_file.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"
#include "nodes/node_types.h"

namespace cairn {
namespace {

struct MapWriterOptions {
  std::filesystem::path map_path;
  std::filesystem::path objects_path;
  std::filesystem::path input_map;
  bool resume = false;
};

std::string describe_map(const msg::LongTermMap& map) {
  int found_again = 0;
  int added = 0;
  for (const msg::MapObject& object : map.objects()) {
    if (object.last_deployment() != map.deployments()) continue;
    ++(object.deployments_seen() > 1 ? found_again : added);
  }
  return fmt::format("{} objects ({} found again, {} new, {} not seen)", map.objects_size(),
                     found_again, added, map.objects_size() - found_again - added);
}

/// 0 for a map that cannot be read, which must not stop the new one from being saved.
std::uint32_t deployments_in(const std::filesystem::path& map) {
  try {
    return read_map(map).deployments();
  } catch (const InputError&) {
    return 0;
  }
}

class MapWriterNode : public Node {
 public:
  static constexpr Input<msg::LongTermMap> kMap{"map", "the map to save"};

  explicit MapWriterNode(MapWriterOptions options) : options_(std::move(options)) {
    prepare_output(options_.map_path);
    prepare_output(options_.objects_path);
    if (!options_.resume || !is_map_file(options_.map_path)) return;
    const int objects = read_map(options_.map_path).objects_size();
    if (objects >= kFewestObjectsToResume) {
      options_.input_map = options_.map_path;
    } else {
      least_objects_ = objects;
    }
  }

  void process(Tick& tick) override {
    const auto map = tick.read(kMap);
    if (!map || map->objects_size() < least_objects_) return;
    if (description_.empty()) keep_earlier_maps(tick);
    write_map(options_.map_path, *map);
    write_objects(options_.objects_path, object_rows(*map));
    description_ = map->deployments() == input_deployments_ ? "unchanged" : describe_map(*map);
    for (const msg::MapObject& gone : map->retired()) {
      const Eigen::Vector3d at =
          ellipsoid_in_map(gone, from_message(map->map_from_anchor())).centre();
      retired_[gone.id()] =
          fmt::format("Retired: {} {}{} at {:.1f} {:.1f}, which should have been seen and was not.",
                      excerpt(shown_label(gone)), gone.id(),
                      gone.name().empty() ? "" : ", " + excerpt(gone.name()) + ",", at.x(), at.y());
    }
    // A checkpoint may retire what the rest of the deployment finds.
    for (const msg::MapObject& kept : map->objects()) retired_.erase(kept.id());
  }

  void finish(Tick& tick) override {
    // Without a tick, the earlier map has reached no node, and what comes here is empty.
    if (tick.sequence() == 0) least_objects_ = std::max(least_objects_, 1);
    process(tick);
    if (description_.empty()) {
      tick.warn("no map was made, so " + options_.map_path.string() + " was not written");
      return;
    }
    tick.summarize(fmt::format("Map: {}, in {} and {}", description_, options_.map_path.string(),
                               options_.objects_path.string()));
    for (const auto& [id, line] : retired_) tick.summarize(line);
  }

 private:
  /// Neither a deployment that went wrong nor a forgotten --map must cost the map of earlier ones.
  void keep_earlier_maps(Tick& tick) {
    if (is_map_file(options_.input_map)) input_deployments_ = deployments_in(options_.input_map);
    if (!is_map_file(options_.map_path)) return;
    std::error_code missing;
    const bool is_input =
        std::filesystem::equivalent(options_.input_map, options_.map_path, missing);
    const std::filesystem::path copy = keep_copy(
        options_.map_path,
        fmt::format("{}-{}", is_input ? "after" : "replaced", deployments_in(options_.map_path)));
    tick.summarize(fmt::format("The map that this run {} is kept as {}",
                               is_input ? "started from" : "replaces", copy.string()));
  }

  MapWriterOptions options_;
  int least_objects_ = 0;  ///< A map that was too small to resume gives way only to one as large.
  std::optional<std::uint32_t> input_deployments_;
  std::string description_;
  std::map<std::uint32_t, std::string> retired_;
};

}  // namespace

NodeType map_writer_node_type() {
  using Options = MapWriterOptions;
  return with_options<MapWriterNode>(
      {.name = "map_writer",
       .help = "Saves the long-term map and a table of its objects.",
       .inputs = {MapWriterNode::kMap.spec()}},
      ParameterTable<Options>()
          .add("map_path", &Options::map_path, "the map file to write", {.required = true})
          .add("input_map", &Options::input_map,
               "the map that the run read; copied before it is replaced")
          .add("resume", &Options::resume, "the run read map_path itself, if that existed")
          .add("objects_path", &Options::objects_path, "the CSV file to write",
               {.required = true}));
}

}  // namespace cairn
