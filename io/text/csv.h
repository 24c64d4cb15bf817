#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/number_style.h"

namespace cairn {

struct CsvRow {
  std::size_t line = 0;
  std::vector<std::string> cells;
};

/// A table whose columns are found by name, in any order and letter case. Cells are separated by
/// commas, or by semicolons, tabs or bars. Decimal commas and marks of thousands are understood. A
/// title above the header, blank rows and repeats of the header are skipped. All errors are
/// InputErrors that name the file and the line.
class CsvTable {
 public:
  /// The header is the first row that holds all of `required_columns`, which are in lower case.
  /// `usual_name` gives the name for a column that has several.
  CsvTable(std::filesystem::path path, const std::vector<std::string_view>& required_columns,
           std::string (*usual_name)(const std::string&) = nullptr);

  [[nodiscard]] const std::vector<CsvRow>& rows() const { return rows_; }
  [[nodiscard]] bool has_column(std::string_view column) const;

  [[nodiscard]] const std::string& text(const CsvRow& row, std::string_view column) const;
  /// May be NaN or infinite, if the cell says so.
  [[nodiscard]] double number(const CsvRow& row, std::string_view column) const;
  [[nodiscard]] double finite_number(const CsvRow& row, std::string_view column) const;
  [[nodiscard]] std::uint32_t whole_number(const CsvRow& row, std::string_view column) const;
  /// The cell counts units of 10^`unit_exponent` seconds.
  [[nodiscard]] std::int64_t time_ns(const CsvRow& row, std::string_view column,
                                     int unit_exponent = 0) const;

  /// Throws an InputError saying that the cell is not what was `expected`.
  [[noreturn]] void reject(const CsvRow& row, std::string_view column,
                           std::string_view expected) const;

 private:
  std::size_t find_header(std::string_view text, const std::vector<std::string_view>& required);
  [[nodiscard]] std::vector<std::string> as_column_names(std::vector<std::string> cells) const;
  void learn_number_styles();
  [[nodiscard]] std::string with_decimal_point(const CsvRow& row, std::string_view column) const;

  std::filesystem::path path_;
  std::string (*usual_name_)(const std::string&);
  char separator_ = ',';
  std::vector<std::string> header_;
  std::vector<CsvRow> rows_;
  std::vector<NumberStyle> styles_;  ///< By column; empty if all numbers are plain.
};

/// `text` as one cell. An apostrophe goes before what a spreadsheet would run as a formula.
std::string csv_cell(std::string_view text);

/// Takes away the apostrophe that `csv_cell` added.
std::string_view without_formula_guard(std::string_view cell);

}  // namespace cairn
