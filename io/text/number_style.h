#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "io/text/text_file.h"

namespace cairn {

/// How a file or a column writes its numbers. "1.000" is one or a thousand, and only the numbers
/// around it tell which.
class NumberStyle {
 public:
  /// Words that are no numbers are passed over.
  void learn(std::string_view word);
  /// For a column whose own numbers do not show their decimal mark.
  void fall_back_on(const NumberStyle& file);

  /// With a decimal point and no marks of thousands. A word that is no number stays as it is.
  /// Nothing if it can be read both ways.
  [[nodiscard]] std::optional<std::string> plain(std::string_view word) const;

 private:
  bool has_decimal_point_ = false;
  bool has_decimal_comma_ = false;
  bool has_unclear_point_ = false;
  bool has_unclear_comma_ = false;
  bool has_clear_number_ = false;
};

inline constexpr std::string_view kUnclearNumber =
    "a number without a mark of thousands, as the file mixes decimal points and commas";

/// Rewrites the numbers that stand between spaces, semicolons or equals signs as `plain` does.
/// Throws InputError for one that can be read both ways.
std::vector<TextLine> with_plain_numbers(const std::filesystem::path& path,
                                         std::vector<TextLine> lines);

}  // namespace cairn
