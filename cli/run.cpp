#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/run_pipeline.h"
#include "engine/pipeline_file.h"

namespace cairn {
namespace {

constexpr int kMaxThreads = 256;

std::string run_usage() {
  std::string usage =
      "Usage: cairn run PIPELINE [its args] [--set NODE.KEY=VALUE]... [--threads N]\n\n"
      "PIPELINE is a TOML file or a name below; `cairn run PIPELINE --help` lists its args.\n";
  for (const std::string& name : predefined_pipelines()) {
    usage += fmt::format("\n  {:12} {}", name, load_pipeline(name).description);
  }
  return usage;
}

void add_argument_flag(CLI::App& parser, const ArgumentEntry& argument, ArgumentValues& values) {
  const auto store = [&values, name = argument.name](const CLI::results_t& words) {
    values[name] = words.back();
    return true;
  };
  std::string help = argument.help;
  if (argument.required()) help += " (required)";
  if (const auto& fallback = argument.fallback) {
    const auto items = fallback->items.value_or(std::vector{fallback->text});
    help += fmt::format(" (default: {})", fmt::join(items, ","));
  }
  const std::string flag = flag_name(argument.name);
  if (argument.type == "bool") {
    const auto store_bool = [store](std::int64_t sum) { store({sum > 0 ? "true" : "false"}); };
    parser.add_flag_function(flag, store_bool, help);
  } else {
    parser.add_option(flag, store, help)->type_name(argument.type);
  }
}

void reject_extra_words(const CLI::App& parser) {
  std::vector<std::string> flags;
  for (const CLI::Option* option : parser.get_options()) flags.push_back(option->get_name());
  for (const std::string& word : parser.remaining()) {
    if (!word.starts_with('-')) throw InputError("unexpected '" + word + "'; it follows no flag");
    throw InputError(unknown_name("flag", word.substr(0, word.find('=')), flags));
  }
}

/// The flags depend on the pipeline, so they get a parser of their own. Gives nothing for --help.
std::optional<RunRequest> parse_request(const std::vector<std::string>& words) {
  RunRequest request{words.front()};
  const Pipeline pipeline = load_pipeline(request.pipeline);
  const Arguments checked_before_they_become_flags(pipeline.arguments, {});

  CLI::App parser(pipeline.description, "cairn run " + request.pipeline);
  parser.allow_extras();
  for (const auto& argument : pipeline.arguments)
    add_argument_flag(parser, argument, request.arguments);
  add_set_option(parser, request.overrides);
  parser.add_option("--threads", request.threads, "Threads to use (default: one for each core)")
      ->check(CLI::Range(1, kMaxThreads));
  try {
    parser.parse(std::vector<std::string>(words.rbegin(), std::prev(words.rend())));
  } catch (const CLI::CallForHelp&) {
    fmt::print("{}", parser.help());
    return std::nullopt;
  }
  reject_extra_words(parser);
  return request;
}

void run_command(const std::vector<std::string>& words) {
  if (!words.empty() && (words.front() == "--help" || words.front() == "-h")) {
    fmt::print("{}\n", run_usage());
    return;
  }
  if (words.empty() || words.front().starts_with('-')) {
    throw InputError("name the pipeline first\n" + run_usage());
  }
  const std::optional<RunRequest> request = parse_request(words);
  if (!request) return;
  const RunResult result = run_pipeline(*request);
  fmt::print("{}\n", profile_table(result.profile));
  if (result.profile.interrupted) {
    fmt::print("Interrupted: the results cover the first {} ticks.\n", result.profile.ticks);
  }
  for (const std::string& line : result.summary) fmt::print("{}\n", line);
}

}  // namespace

void add_set_option(CLI::App& command, std::vector<std::string>& overrides) {
  command.add_option("--set", overrides, "Change a node's parameter; may be repeated")
      ->type_name("NODE.KEY=VALUE")
      ->allow_extra_args(false);
}

void add_run_command(CLI::App& app) {
  CLI::App* command = app.add_subcommand("run", "Run a pipeline");
  command->prefix_command()->set_help_flag();
  command->callback([command] { run_command(command->remaining()); });
}

}  // namespace cairn
