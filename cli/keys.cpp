#include <fmt/format.h>

#include "cli/commands.h"
#include "nodes/transport/curve_keys.h"

namespace cairn {

void add_keys_command(CLI::App& app) {
  CLI::App* command = app.add_subcommand("keys", "Make the CURVE keys of a link between machines");
  const auto folder = std::make_shared<std::string>();
  command->add_option("--output", *folder, "Folder for server.key and client.key")->required();
  command->callback([folder] {
    write_key_files(*folder);
    fmt::print("Wrote server.key and client.key in {}. Move client.key to the robot.\n", *folder);
  });
}

}  // namespace cairn
