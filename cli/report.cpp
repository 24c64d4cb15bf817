#include <fmt/format.h>
#include "cli/commands.h"
#include "cli/series_report.h"
#include "engine/errors.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/site_records.h"
#include "nodes/outputs/report/floor_plan.h"
#include "nodes/outputs/report/map_changes.h"
#include "tools/maps/map_store.h"

namespace cairn {
namespace {

std::filesystem::path write_map_report(const ReportRequest& request) {
  if (!request.truth.empty())
    throw InputError("--truth is for a series; `cairn eval objects` scores a map");
  const msg::LongTermMap map = read_map(request.results);
  const report::MapChanges objects(map);
  report::Json listed = objects.objects_json();
  for (report::Json& object : listed) object["status"] = "mapped";
  std::filesystem::path page = request.results;
  page.replace_extension(".html");
  save_text(report::page_with(
                {{"kind", "map"},
                 {"title", map.site().empty() ? request.results.filename().string() : map.site()},
                 {"subtitle",
                  fmt::format("Cairn map {} · {} deployments",
                              format_map_id(map.history().rbegin()->id()), map.deployments())},
                 {"objects", listed},
                 {"regions", objects.regions_json()},
                 {"floor_plan", report::floor_plan_json(request.floor_plan)}}),
            page);
  return page;
}

}  // namespace

void add_report_command(CLI::App& app) {
  const auto request = std::make_shared<ReportRequest>();
  CLI::App* command = app.add_subcommand("report", "Write the page of a series or of a map");
  command
      ->add_option("RESULTS", request->results,
                   "The folder above the runs' outputs, or a map.cairn")
      ->required();
  command->add_option("--truth", request->truth,
                      "The folder above the sequences of the same names");
  command->add_option("--floor-plan", request->floor_plan,
                      "The YAML file of a floor plan or ROS map to lay the map over");
  command->callback([request] {
    const bool is_map = is_map_file(request->results);
    fmt::print("Report: {}\n",
               (is_map ? write_map_report(*request) : write_series_report(*request)).string());
  });
}

}  // namespace cairn
