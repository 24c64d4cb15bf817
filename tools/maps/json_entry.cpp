#include "tools/maps/json_entry.h"

#include <fmt/format.h>
#include <algorithm>
#include <set>
#include "engine/errors.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

[[noreturn]] void reject_value(const std::string& key, std::string_view expected) {
  throw InputError(fmt::format("\"{}\" should be {}", key, expected));
}

bool are_numbers(const nlohmann::json& list, int count) {
  return list.is_array() && std::ssize(list) == count &&
         std::all_of(list.begin(), list.end(), [](const auto& item) { return item.is_number(); });
}

}  // namespace

JsonEntry::JsonEntry(const nlohmann::json& json, std::string_view known) : json_(json) {
  if (!json.is_object()) throw InputError("expected keys and values between { and }");
  const std::vector<std::string_view> keys = split_words(known);
  for (const auto& item : json.items()) {
    if (std::ranges::count(keys, item.key()) == 0)
      throw InputError(fmt::format("{} is not a key here; the keys are {}", excerpt(item.key()),
                                   fmt::join(keys, ", ")));
  }
}

bool JsonEntry::has(const std::string& key) const {
  return mentions(key) && !json_.at(key).is_null();
}

const nlohmann::json& JsonEntry::at(const std::string& key) const {
  if (!has(key)) reject_value(key, "given");
  return json_.at(key);
}

std::string JsonEntry::text(const std::string& key) const {
  if (!at(key).is_string()) reject_value(key, "text between quotes");
  return at(key);
}

double JsonEntry::number(const std::string& key) const {
  if (!at(key).is_number()) reject_value(key, "a number, without quotes");
  return at(key);
}

std::uint32_t JsonEntry::whole_number(const std::string& key) const {
  const double value = number(key);
  if (value < 0 || value > 1e9 || value != std::floor(value))
    reject_value(key, "a whole number from 0 to 1000000000");
  return static_cast<std::uint32_t>(value);
}

Eigen::Vector3d JsonEntry::vector(const std::string& key) const {
  const nlohmann::json& numbers = at(key);
  if (!are_numbers(numbers, 3)) reject_value(key, "three numbers between [ and ]");
  return {numbers[0].get<double>(), numbers[1].get<double>(), numbers[2].get<double>()};
}

Eigen::MatrixXd JsonEntry::rows(const std::string& key, int columns) const {
  Eigen::MatrixXd matrix(list(key).size(), columns);
  for (int row = 0; const nlohmann::json& numbers : list(key)) {
    if (!are_numbers(numbers, columns))
      reject_value(key, fmt::format("a list of lists of {} numbers", columns));
    for (int column = 0; column < columns; ++column) matrix(row, column) = numbers[column];
    ++row;
  }
  return matrix;
}

const nlohmann::json& JsonEntry::list(const std::string& key) const {
  if (!at(key).is_array()) reject_value(key, "a list between [ and ]");
  return at(key);
}

nlohmann::json read_edited_json(const std::filesystem::path& path) {
  using Event = nlohmann::json::parse_event_t;
  constexpr int kMaxDepth = 8;
  std::vector<std::set<std::string>> open;  // The keys of each object that has not ended.
  const auto check = [&](int depth, Event event, const nlohmann::json& parsed) {
    if (depth > kMaxDepth)
      throw InputError(path.string() +
                       " is nested too deeply; give what `cairn map export` writes");
    if (event == Event::object_start) open.emplace_back();
    if (event == Event::key && !open.back().insert(parsed.get<std::string>()).second) {
      throw InputError(
          fmt::format("{}: the key {} stands twice between one pair of braces; keep one",
                      path.string(), excerpt(parsed.get<std::string>())));
    }
    if (event == Event::object_end) open.pop_back();
    return true;
  };
  try {
    return nlohmann::json::parse(read_text(path), check);
  } catch (const nlohmann::json::exception& error) {
    const std::string_view cause = error.what();
    throw InputError(fmt::format(
        "{} is not valid JSON: {}; mend that, or export the map again", path.string(),
        cause.substr(cause.find(']') + 2, cause.find("; last read") - cause.find(']') - 2)
            .substr(0, 200)));
  }
}

}  // namespace cairn
