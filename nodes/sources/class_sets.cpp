#include "nodes/sources/class_sets.h"

#include <fmt/format.h>
#include <set>
#include <sstream>
#include "engine/data_directory.h"
#include "engine/errors.h"
#include "io/text/text_file.h"

namespace cairn {

namespace {

std::filesystem::path find_classes_file(const std::string& name_or_file) {
  std::error_code unreadable;
  std::set<std::string> names;
  const std::filesystem::path folder = data_directory() / "pipelines/classes";
  for (const auto& entry : std::filesystem::directory_iterator(folder, unreadable)) {
    if (entry.path().stem() == name_or_file) return entry.path();
    names.insert(entry.path().stem().string());
  }
  if (std::filesystem::exists(name_or_file, unreadable)) return name_or_file;
  throw InputError(
      fmt::format("the classes '{}' are neither a file nor a predefined set ({}); for a class of "
                  "unknown size, write +NAME",
                  name_or_file, fmt::join(names, ", ")));
}

}  // namespace

ClassPriors read_class_list(const std::string& list) {
  // A file's own name may hold a comma, or start with a plus.
  std::error_code unreadable;
  if (std::filesystem::is_regular_file(list, unreadable))
    return read_class_priors(find_classes_file(list));
  ClassPriors priors;
  std::istringstream items(list + ",");
  for (std::string item; std::getline(items, item, ',');) {
    item = trimmed(item);
    if (item.empty() || item == "+")
      throw InputError(fmt::format("the classes '{}' have an empty entry; remove it", list));
    add_class_priors(item.starts_with('+')
                         ? ClassPriors{{item.substr(1), ShapePrior::of_unknown_size()}}
                         : read_class_priors(find_classes_file(item)),
                     priors);
  }
  return priors;
}

}  // namespace cairn
