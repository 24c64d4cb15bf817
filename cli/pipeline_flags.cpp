#include "cli/pipeline_flags.h"

#include <fmt/format.h>

#include "cli/commands.h"

namespace cairn {
namespace {

constexpr int kMaxThreads = 256;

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

}  // namespace

void add_pipeline_flags(CLI::App& parser, const std::vector<ArgumentEntry>& arguments,
                        RunRequest& request) {
  for (const bool required : {true, false}) {  // The help lists the required flags first.
    for (const auto& argument : arguments) {
      if (argument.required() == required) add_argument_flag(parser, argument, request.arguments);
    }
  }
  add_set_option(parser, request.overrides);
  parser.add_option("--threads", request.threads, "Threads to use (default: one for each core)")
      ->check(CLI::Range(1, kMaxThreads));
}

std::vector<std::string> long_flags(const CLI::App& command) {
  std::vector<std::string> flags;
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& name : option->get_lnames()) flags.push_back("--" + name);
  }
  return flags;
}

bool parse_flags(CLI::App& parser, std::span<const std::string> words) {
  parser.allow_extras();
  try {
    parser.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::CallForHelp&) {
    fmt::print("{}", parser.help());
    return false;
  }
  reject_extra_words(parser);
  return true;
}

}  // namespace cairn
