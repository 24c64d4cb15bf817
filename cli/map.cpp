#include <fmt/format.h>

#include <set>
#include "cli/commands.h"
#include "core/mapping/merging/map_merging.h"
#include "core/mapping/summary/class_sizes.h"
#include "engine/errors.h"
#include "io/text/class_priors_file.h"
#include "io/text/objects_file.h"
#include "io/text/text_file.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"
#include "tools/maps/map_export.h"
#include "tools/maps/map_merge.h"
#include "tools/maps/map_store.h"
#include "tools/maps/map_summary.h"

namespace cairn {
namespace {

const std::set<std::string> kExportFormats{"csv", "geojson", "json", "ply"};

struct MapRequest {
  std::filesystem::path map;
  std::filesystem::path later_map;
  std::filesystem::path output;
  std::string format;
  double tolerance_m = 0.1;
};

std::string format_of(const MapRequest& request) {
  if (!request.format.empty()) return request.format;
  const std::string ending = lower_case(request.output.extension().string());
  if (ending.empty() || is_map_file(request.output)) return "csv";
  if (!kExportFormats.contains(ending.substr(1))) {
    throw InputError(fmt::format("{} has an unknown ending; end it in .{}, or give --format",
                                 request.output.string(), fmt::join(kExportFormats, ", .")));
  }
  return ending.substr(1);
}

std::string exported(const MapRequest& request) {
  const std::string format = format_of(request);
  const msg::LongTermMap message = read_map(request.map);
  if (format == "json") return map_as_json(message);
  if (format == "ply") return map_as_ply(message);
  if (format == "csv") return format_objects(object_rows(message));
  const LongTermMap map = from_message(message);
  if (!map.georeference) {
    throw InputError(
        fmt::format("GeoJSON needs latitudes and longitudes, and {} has none; run `cairn map "
                    "georeference` first",
                    request.map.string()));
  }
  return map_as_geojson(map, *map.georeference);
}

void write_priors(const MapRequest& request) {
  const LongTermMap map = from_message(read_map(request.map));
  if (map.objects.empty()) {
    throw InputError(request.map.string() +
                     " has no objects to measure; map some first, with --classes +NAME if their "
                     "size is unknown");
  }
  save_text(fmt::format("# Measured on {} objects. Full extents: length, width, height.\n{}",
                        map.objects.size(), format_class_priors(measured_priors(map))),
            request.output);
}

void diff_maps(const MapRequest& request) {
  if (!(request.tolerance_m >= 0)) throw InputError("--tolerance must be 0 or more");
  const msg::LongTermMap before = read_map(request.map);
  const msg::LongTermMap after = read_map(request.later_map);
  const bool is_heir =
      from_message(after).history.find(from_message(before).history.id()) != nullptr;
  if (!is_heir && inherited_share(from_message(after), from_message(before)) < 0.25) {
    fmt::print(stderr, "warning: {} does not seem to descend from {}; objects are paired by id\n",
               request.later_map.string(), request.map.string());
  }
  fmt::print("{}", describe_changes(before, after, request.tolerance_m));
}

void add_merge_command(CLI::App& command) {
  const auto request = std::make_shared<MapMergeRequest>();
  CLI::App* merge = command.add_subcommand("merge", "Fuse the maps of several robots");
  merge->add_option("MAPS", request->maps, "Two or more; the first one's frame and ids stay")
      ->required()
      ->expected(2, -1);
  merge
      ->add_option(
          "--parent", request->parents,
          "The map that they left with. Repeat it to offer several; unrelated maps need none")
      ->allow_extra_args(false);
  merge->add_option("--sigma", request->sigma_m, "Metres by which the maps differ once aligned")
      ->check(CLI::Range(0.001, 100.0))
      ->capture_default_str();
  merge->add_option("--output", request->output, "The map to write")->required();
  merge->callback([request] { merge_map_files(*request); });
}

}  // namespace

void add_map_command(CLI::App& app) {
  const auto request = std::make_shared<MapRequest>();
  CLI::App* command =
      app.add_subcommand("map", "Show, export, edit, compare or merge long-term maps");
  command->require_subcommand(1);

  CLI::App* show = command->add_subcommand("show", "List a map's history and objects");
  show->add_option("MAP", request->map, "A map.cairn")->required();
  show->callback([request] { fmt::print("{}", describe_map(read_map(request->map))); });

  CLI::App* convert = command->add_subcommand("export", "Write a map for other programs");
  convert->add_option("MAP", request->map, "A map.cairn")->required();
  convert
      ->add_option("--format", request->format,
                   "By default as --output ends, or csv; ply is a mesh of the ellipsoids")
      ->check(CLI::IsMember(kExportFormats));
  convert->add_option("--output", request->output, "A file, instead of standard output");
  convert->callback([request] { save_text(exported(*request), request->output); });

  CLI::App* priors =
      command->add_subcommand("priors", "Write class priors with the sizes of a map's objects");
  priors->add_option("MAP", request->map, "A map.cairn")->required();
  priors->add_option("--output", request->output,
                     "A file for --classes, instead of standard output");
  priors->callback([request] { write_priors(*request); });

  CLI::App* diff = command->add_subcommand("diff", "List what changed between two maps of a site");
  diff->add_option("BEFORE", request->map, "A map.cairn")->required();
  diff->add_option("AFTER", request->later_map, "A map that descends from it")->required();
  diff->add_option("--tolerance", request->tolerance_m, "Metres of change that are not listed")
      ->capture_default_str();
  diff->callback([request] { diff_maps(*request); });

  add_merge_command(*command);
  add_map_editing_commands(*command);
}

}  // namespace cairn
