#include "io/text/number_style.h"

#include <fmt/format.h>
#include <algorithm>
#include "io/text/numbers.h"

namespace cairn {
namespace {

/// The number as written with this decimal mark, if it can be.
std::optional<std::string> read_with(char decimal, std::string_view written) {
  const char thousands = decimal == '.' ? ',' : '.';
  std::string marked(written);
  if (marked.starts_with("\u2212")) marked.replace(0, std::string_view("\u2212").size(), "-");
  // As in France and Switzerland.
  for (const std::string_view mark : {" ", "\u00A0", "\u202F", "'", "\u2019"}) {
    for (std::size_t at = 0; (at = marked.find(mark, at)) != std::string::npos;)
      marked.replace(at, mark.size(), 1, thousands);
  }
  const std::string_view word = marked;
  const std::size_t sign = word.starts_with('-') || word.starts_with('+') ? 1 : 0;
  const std::string_view whole = word.substr(0, word.find(decimal)).substr(sign);
  if (word.find(thousands, sign + whole.size()) != std::string_view::npos) return std::nullopt;
  if (whole.find(thousands) != std::string_view::npos) {
    if (whole.starts_with('0') || whole.starts_with(thousands)) return std::nullopt;
    for (std::size_t i = 0; i < whole.size(); ++i) {
      const bool fits =
          (whole.size() - i) % 4 == 0 ? whole[i] == thousands : whole[i] >= '0' && whole[i] <= '9';
      if (!fits) return std::nullopt;
    }
  }
  std::string plain(word);
  std::erase(plain, thousands);
  std::ranges::replace(plain, decimal, '.');
  return parse_number(plain) ? std::optional(plain) : std::nullopt;
}

std::vector<std::string_view> words_of(const TextLine& line) {
  std::vector<std::string_view> words = split_words(line.text, " \t;=\"");
  // Commas may also separate the numbers.
  std::erase_if(words, [&](std::string_view word) {
    return word.size() == line.text.size() && std::ranges::count(word, ',') > 1;
  });
  return words;
}

}  // namespace

void NumberStyle::learn(std::string_view word) {
  const auto with_point = read_with('.', word);
  const auto with_comma = read_with(',', word);
  if (with_point && with_comma && with_point != with_comma) {
    (word.find('.') != std::string_view::npos ? has_unclear_point_ : has_unclear_comma_) = true;
    return;
  }
  has_decimal_point_ |= with_point && !with_comma;
  has_decimal_comma_ |= with_comma && !with_point;
  has_clear_number_ |= with_point || with_comma;
}

void NumberStyle::fall_back_on(const NumberStyle& file) {
  if (has_decimal_point_ || has_decimal_comma_) return;
  has_decimal_point_ = file.has_decimal_point_;
  has_decimal_comma_ = file.has_decimal_comma_;
}

std::optional<std::string> NumberStyle::plain(std::string_view word) const {
  std::optional<std::string> with_point = read_with('.', word);
  std::optional<std::string> with_comma = read_with(',', word);
  if (!with_point) return with_comma.value_or(std::string(word));
  if (!with_comma || with_point == with_comma) return with_point;
  const bool has_point = word.find('.') != std::string_view::npos;
  const bool own_is_decimal = has_point ? has_decimal_point_ : has_decimal_comma_;
  const bool other_is_decimal = has_point ? has_decimal_comma_ : has_decimal_point_;
  if (own_is_decimal == other_is_decimal) {
    if (own_is_decimal || (has_unclear_point_ && has_unclear_comma_)) return std::nullopt;
    return has_point ? with_point : with_comma;
  }
  // A column of nothing but "1.000" and the like may have come from another program.
  if (other_is_decimal && !has_clear_number_) return std::nullopt;
  return has_decimal_point_ ? with_point : with_comma;
}

std::vector<TextLine> with_plain_numbers(const std::filesystem::path& path,
                                         std::vector<TextLine> lines) {
  const auto has_comma = [](const TextLine& line) {
    return line.text.find(',') != std::string::npos;
  };
  if (std::ranges::none_of(lines, has_comma)) return lines;
  NumberStyle style;
  for (const TextLine& line : lines) {
    for (const std::string_view word : words_of(line)) {
      if (!word.ends_with(',')) style.learn(word);
    }
  }
  for (TextLine& line : lines) {
    std::string text;
    std::size_t copied = 0;
    for (const std::string_view word : words_of(line)) {
      if (word.ends_with(',')) continue;
      const std::optional<std::string> plain = style.plain(word);
      if (!plain)
        fail_at(path, line.number,
                fmt::format("{} is unclear; expected {}", excerpt(word), kUnclearNumber));
      const auto at = static_cast<std::size_t>(word.data() - line.text.data());
      text += line.text.substr(copied, at - copied) + *plain;
      copied = at + word.size();
    }
    line.text = text + line.text.substr(copied);
  }
  return lines;
}

}  // namespace cairn
