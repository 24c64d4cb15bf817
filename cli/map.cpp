#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/map_merge.h"
#include "core/mapping/merging/map_merging.h"
#include "core/mapping/summary/class_sizes.h"
#include "engine/errors.h"
#include "io/text/atomic_file.h"
#include "io/text/class_priors_file.h"
#include "io/text/objects_file.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"
#include "tools/evaluation/map_export.h"
#include "tools/evaluation/map_summary.h"

namespace cairn {
namespace {

struct MapRequest {
  std::filesystem::path map;
  std::filesystem::path later_map;
  std::filesystem::path output;
  std::string format;
  double tolerance_m = 0.1;
};

std::string map_in_format(const msg::LongTermMap& map, const std::string& extension) {
  if (extension == ".json") return eval::map_as_json(map);
  if (extension == ".ply") return eval::map_as_ply(map);
  return format_objects(object_rows(map));
}

void write_or_print(const std::filesystem::path& output, const std::string& text) {
  if (output.empty()) {
    fmt::print("{}", text);
    return;
  }
  if (is_map_file(output)) {
    throw InputError(output.string() + " is a map itself; name another --output");
  }
  prepare_output(output);
  write_file_atomically(output, text);
}

void export_map(const MapRequest& request) {
  const std::string format =
      request.format.empty() ? request.output.extension().string() : "." + request.format;
  write_or_print(request.output, map_in_format(read_map(request.map), format));
}

void write_priors(const MapRequest& request) {
  const LongTermMap map = from_message(read_map(request.map));
  if (map.objects.empty()) {
    throw InputError(request.map.string() +
                     " has no objects to measure; map some first, with --classes +NAME if their "
                     "size is unknown");
  }
  write_or_print(request.output,
                 fmt::format("# Measured on {} objects. Full extents: length, width, height.\n{}",
                             map.objects.size(), format_class_priors(measured_priors(map))));
}

void diff_maps(const MapRequest& request) {
  if (!(request.tolerance_m >= 0)) throw InputError("--tolerance must be 0 or more");
  const msg::LongTermMap before = read_map(request.map);
  const msg::LongTermMap after = read_map(request.later_map);
  if (inherited_share(from_message(after), from_message(before)) < 0.25) {
    fmt::print(stderr, "warning: {} does not seem to descend from {}; objects are paired by id\n",
               request.later_map.string(), request.map.string());
  }
  fmt::print("{}", eval::describe_changes(before, after, request.tolerance_m));
}

}  // namespace

void add_map_command(CLI::App& app) {
  const auto request = std::make_shared<MapRequest>();
  CLI::App* command = app.add_subcommand("map", "Show, export, compare or merge long-term maps");
  command->require_subcommand(1);

  CLI::App* show = command->add_subcommand("show", "List a map's objects");
  show->add_option("MAP", request->map, "A map.cairn")->required();
  show->callback([request] { fmt::print("{}", eval::describe_map(read_map(request->map))); });

  CLI::App* convert = command->add_subcommand("export", "Write a map for other programs");
  convert->add_option("MAP", request->map, "A map.cairn")->required();
  convert
      ->add_option("--format", request->format,
                   "By default as --output ends, or csv; ply is a mesh of the ellipsoids")
      ->check(CLI::IsMember({"csv", "json", "ply"}));
  convert->add_option("--output", request->output, "A file, instead of standard output");
  convert->callback([request] { export_map(*request); });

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

  const auto merging = std::make_shared<MapMergeRequest>();
  CLI::App* merge = command->add_subcommand("merge", "Fuse the maps of two robots");
  merge->add_option("FIRST", merging->first, "A map.cairn; its frame and ids stay")->required();
  merge->add_option("SECOND", merging->second, "Another")->required();
  merge->add_option("--parent", merging->parent,
                    "The map that both left with; without it they are aligned first");
  merge->add_option("--sigma", merging->sigma_m, "Metres by which the maps differ once aligned")
      ->check(CLI::Range(0.001, 100.0))
      ->capture_default_str();
  merge->add_option("--output", merging->output, "The map to write")->required();
  merge->callback([merging] { merge_map_files(*merging); });
}

}  // namespace cairn
