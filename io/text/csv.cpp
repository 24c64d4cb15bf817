#include "io/text/csv.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/errors.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

/// Takes the first row off `text`, as RFC 4180 has it. Nothing if a quote is never closed.
std::optional<std::vector<std::string>> take_csv_row(std::string_view& text, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  while (!text.empty()) {
    const char c = text.front();
    text.remove_prefix(1);
    if (c == '"' && quoted && text.starts_with('"')) {
      cells.back() += c;
      text.remove_prefix(1);
    } else if (c == '"' && (quoted || trimmed(cells.back()).empty())) {
      quoted = !quoted;
    } else if (c == separator && !quoted) {
      cells.emplace_back();
    } else if (c == '\n' && !quoted) {
      break;
    } else {
      cells.back() += c;
    }
  }
  if (quoted) return std::nullopt;
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool needs_formula_guard(std::string_view text) {
  const std::size_t start = text.find_first_not_of('\'');
  return start != std::string_view::npos && text.find_first_of("=+-@\t\r") == start;
}

}  // namespace

CsvTable::CsvTable(std::filesystem::path path,
                   const std::vector<std::string_view>& required_columns,
                   std::string (*usual_name)(const std::string&))
    : path_(std::move(path)), usual_name_(usual_name) {
  const std::string text = read_text(path_);
  const std::size_t start = find_header(text, required_columns);
  std::string_view rest = std::string_view(text).substr(start);
  std::size_t line = 1 + std::ranges::count(std::string_view(text).substr(0, start), '\n');
  for (const std::string_view column : required_columns) {
    if (std::ranges::count(header_, column) > 1) {
      fail_at(path_, line, fmt::format("two columns are named '{}'; rename one", column));
    }
  }
  while (!rest.empty()) {
    const std::string_view before = rest;
    std::optional<std::vector<std::string>> cells = take_csv_row(rest, separator_);
    if (!cells) fail_at(path_, line, "a quote is opened and never closed");
    if (cells->size() > header_.size()) {
      fail_at(path_, line,
              fmt::format("{} cells, but the header has {}; quote cells that contain '{}'",
                          cells->size(), header_.size(), separator_));
    }
    if (!cells->empty() && (parse_number(cells->front()) || as_column_names(*cells) != header_)) {
      cells->resize(header_.size());
      rows_.push_back({line, std::move(*cells)});
    }
    line += std::ranges::count(before.substr(0, before.size() - rest.size()), '\n');
  }
  learn_number_styles();
}

std::vector<std::string> CsvTable::as_column_names(std::vector<std::string> cells) const {
  for (std::string& cell : cells) {
    cell = lower_case(trimmed(std::string_view(cell).substr(cell.starts_with('#') ? 1 : 0)));
    std::ranges::replace(cell, ' ', '_');
    if (usual_name_ != nullptr) cell = usual_name_(cell);
  }
  return cells;
}

void CsvTable::learn_number_styles() {
  const auto may_have_marks = [](const CsvRow& row) {
    return std::ranges::any_of(row.cells, [](const std::string& cell) {
      return cell.find_first_of(", '\xC2\xE2") != std::string::npos;
    });
  };
  if (std::ranges::none_of(rows_, may_have_marks)) return;
  NumberStyle of_file;
  styles_.resize(header_.size());
  for (const CsvRow& row : rows_) {
    for (std::size_t column = 0; column < header_.size(); ++column) {
      of_file.learn(row.cells[column]);
      styles_[column].learn(row.cells[column]);
    }
  }
  for (NumberStyle& style : styles_) style.fall_back_on(of_file);
}

std::size_t CsvTable::find_header(std::string_view text,
                                  const std::vector<std::string_view>& required) {
  constexpr int kMaxTitleLines = 100;
  std::vector<std::string_view> fewest_missing = required;
  std::size_t start = 0;
  for (int line = 0; line < kMaxTitleLines && start < text.size(); ++line) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    for (const char separator : {',', ';', '\t', '|'}) {
      std::string_view row = text.substr(start, end - start);
      separator_ = separator;
      header_ = as_column_names(take_csv_row(row, separator).value_or(std::vector<std::string>{}));
      std::vector<std::string_view> missing = required;
      std::erase_if(missing, [&](std::string_view column) { return has_column(column); });
      if (missing.empty()) return start;
      if (missing.size() < fewest_missing.size()) fewest_missing = missing;
    }
    start = end + 1;
  }
  throw InputError(fmt::format("{}: found no column named {}; the header should read {}",
                               path_.string(), fmt::join(fewest_missing, ", "),
                               fmt::join(required, ",")));
}

bool CsvTable::has_column(std::string_view column) const {
  return std::ranges::find(header_, column) != header_.end();
}

const std::string& CsvTable::text(const CsvRow& row, std::string_view column) const {
  return row.cells.at(std::ranges::find(header_, column) - header_.begin());
}

double CsvTable::number(const CsvRow& row, std::string_view column) const {
  const std::optional<double> value = parse_number(with_decimal_point(row, column));
  if (!value) reject(row, column, "a number");
  return *value;
}

double CsvTable::finite_number(const CsvRow& row, std::string_view column) const {
  const double value = number(row, column);
  if (!std::isfinite(value)) reject(row, column, "a finite number");
  return value;
}

std::uint32_t CsvTable::whole_number(const CsvRow& row, std::string_view column) const {
  const double value = finite_number(row, column);
  if (value < 0 || value > std::numeric_limits<std::uint32_t>::max() ||
      value != std::floor(value)) {
    reject(row, column, "a whole number, 0 or more");
  }
  return static_cast<std::uint32_t>(value);
}

std::int64_t CsvTable::time_ns(const CsvRow& row, std::string_view column,
                               int unit_exponent) const {
  const std::optional<std::int64_t> t_ns =
      parse_seconds(with_decimal_point(row, column), unit_exponent);
  if (!t_ns) reject(row, column, unit_exponent == 0 ? "a time in seconds" : "a time before 2115");
  return *t_ns;
}

void CsvTable::reject(const CsvRow& row, std::string_view column, std::string_view expected) const {
  fail_at(path_, row.line,
          fmt::format("{} is {}; expected {}", column, excerpt(text(row, column)), expected));
}

std::string CsvTable::with_decimal_point(const CsvRow& row, std::string_view column) const {
  if (styles_.empty()) return text(row, column);
  const std::optional<std::string> cell =
      styles_.at(std::ranges::find(header_, column) - header_.begin()).plain(text(row, column));
  if (!cell) reject(row, column, kUnclearNumber);
  return *cell;
}

std::string csv_cell(std::string_view text) {
  std::string cell = needs_formula_guard(text) ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of(",;\"\t\r\n") == std::string::npos ? cell : '"' + cell + '"';
}

std::string_view without_formula_guard(std::string_view cell) {
  return cell.starts_with('\'') && needs_formula_guard(cell) ? cell.substr(1) : cell;
}

}  // namespace cairn
