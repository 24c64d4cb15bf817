#include "io/text/class_priors_file.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <cmath>
#include <set>

#include <sstream>
#include "engine/errors.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

Eigen::Vector3d read_three_lengths(const std::filesystem::path& path, const toml::table& table,
                                   std::string_view key) {
  const std::string problem = fmt::format("expected {} = [dx, dy, dz], all above 0", key);
  const toml::array* values = table[key].as_array();
  if (values == nullptr) fail_at(path, table.source().begin.line, problem);
  std::vector<double> lengths;
  for (const toml::node& value : *values) {
    const double length = value.value_or(0.0);
    if (!std::isfinite(length) || length <= 0) fail_at(path, value.source().begin.line, problem);
    lengths.push_back(length);
  }
  if (lengths.size() != 3) fail_at(path, values->source().begin.line, problem);
  return Eigen::Vector3d(lengths.data());
}

double read_share(const std::filesystem::path& path, const toml::node& node, const char* problem) {
  const double value = node.is_number() ? node.value_or(-1.0) : -1;
  if (!(value >= 0 && value <= 1)) fail_at(path, node.source().begin.line, problem);
  return value;
}

Boxiness read_boxiness(const std::filesystem::path& path, const toml::node& node) {
  constexpr const char* kProblem =
      "expected boxiness from 0 (round) to 1 (square), as one number or as [from above, from the "
      "side]";
  const toml::array* both = node.as_array();
  const bool is_pair = both != nullptr && both->size() == 2;
  return {read_share(path, is_pair ? both->front() : node, kProblem),
          read_share(path, is_pair ? both->back() : node, kProblem)};
}

ShapePrior parse_class_prior(const std::filesystem::path& path, std::string_view label,
                             const toml::node& node) {
  const toml::table* table = node.as_table();
  if (table == nullptr) {
    fail_at(path, node.source().begin.line,
            excerpt(label) + " is outside any class; start each with its name, as in [bench]");
  }
  for (const auto& [key, value] : *table) {
    if (key != "extents_m" && key != "sigmas_m" && key != "boxiness" &&
        key != "heading_sigma_rad") {
      fail_at(path, value.source().begin.line,
              "unknown key " + excerpt(key.str()) +
                  "; a class has extents_m, sigmas_m, boxiness and heading_sigma_rad");
    }
  }
  ShapePrior shape = ShapePrior::of_unknown_size();
  if (table->contains("extents_m") || table->contains("sigmas_m")) {
    shape = {read_three_lengths(path, *table, "extents_m"),
             read_three_lengths(path, *table, "sigmas_m")};
  }
  if (const toml::node* value = table->get("boxiness"))
    shape.boxiness = read_boxiness(path, *value);
  if (const toml::node* value = table->get("heading_sigma_rad")) {
    shape.heading_sigma_rad =
        read_share(path, *value, "expected heading_sigma_rad as a number from 0 to 1");
  }
  return shape;
}

toml::table parse_classes_toml(const std::filesystem::path& path) {
  try {
    return toml::parse(read_text(path));
  } catch (const toml::parse_error& error) {
    fail_at(path, error.source().begin.line, error.description());
  }
}

ClassPriors read_with_includes(const std::filesystem::path& path, int depth) {
  constexpr int kMaxDepth = 8;
  const toml::table file = parse_classes_toml(path);
  ClassPriors priors;
  const toml::array* includes = file["include"].as_array();
  if (const toml::node* one = file.get("include"); one != nullptr && one->is_value())
    fail_at(path, one->source().begin.line, R"(expected include = ["FILE", ...])");
  for (std::size_t i = 0; includes != nullptr && i < includes->size(); ++i) {
    const std::optional<std::string> name = includes->at(i).value<std::string>();
    if (!name) fail_at(path, includes->source().begin.line, R"(expected include = ["FILE", ...])");
    if (depth == kMaxDepth)
      fail_at(path, includes->source().begin.line,
              "the files include each other; remove one include");
    add_class_priors(read_with_includes(path.parent_path() / *name, depth + 1), priors);
  }
  std::set<std::string> names;
  for (const auto& [label, node] : file) {
    if (&node == includes) continue;
    if (!names.insert(lower_case(label.str())).second) {
      fail_at(path, node.source().begin.line,
              excerpt(label.str()) + " differs from another class only in letter case; keep one");
    }
    add_class_priors({{std::string(label.str()), parse_class_prior(path, label.str(), node)}},
                     priors);
  }
  if (priors.empty()) {
    throw InputError(path.string() + " holds no class; add a table such as [bench]");
  }
  return priors;
}

}  // namespace

ClassPriors read_class_priors(const std::filesystem::path& path) {
  return read_with_includes(path, 0);
}

void add_class_priors(const ClassPriors& more, ClassPriors& priors) {
  for (const auto& added : more) {
    std::erase_if(priors, [&](const auto& entry) {
      return lower_case(entry.first) == lower_case(added.first);
    });
    priors.insert(added);
  }
}

std::string format_class_priors(const ClassPriors& priors) {
  std::ostringstream text;
  for (const auto& [label, shape] : priors) {
    constexpr auto kOnOneLine = toml::format_flags::allow_unicode_strings;
    text << "\n[" << toml::toml_formatter(toml::value(label), kOnOneLine) << "]\n";
    if (!shape.is_size_unknown) {
      const auto listed = [](const Eigen::Vector3d& lengths) {
        return fmt::format("[{:.3g}, {:.3g}, {:.3g}]", lengths.x(), lengths.y(), lengths.z());
      };
      text << "extents_m = " << listed(shape.extents_m) << "\nsigmas_m = " << listed(shape.sigmas_m)
           << '\n';
    }
    if (shape.boxiness != Boxiness())
      text << fmt::format("boxiness = [{}, {}]\n", shape.boxiness.plan, shape.boxiness.profile);
    if (shape.heading_sigma_rad > 0)
      text << fmt::format("heading_sigma_rad = {}\n", shape.heading_sigma_rad);
  }
  return text.str();
}

}  // namespace cairn
