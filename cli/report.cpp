#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/series_report.h"

namespace cairn {

void add_report_command(CLI::App& app) {
  struct Request {
    std::filesystem::path results;
    std::filesystem::path truth;
  };
  const auto request = std::make_shared<Request>();
  CLI::App* command = app.add_subcommand("report", "Write the page of a series from its results");
  command->add_option("RESULTS", request->results, "The folder above the runs' outputs")
      ->required();
  command->add_option("--truth", request->truth,
                      "The folder above the sequences of the same names");
  command->callback([request] {
    fmt::print("Report: {}\n", write_series_report(request->results, request->truth).string());
  });
}

}  // namespace cairn
