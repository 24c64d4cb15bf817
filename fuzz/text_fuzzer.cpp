#include "fuzz/fuzz_input.h"
#include "io/text/number_style.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"

void cairn::fuzz(std::string_view bytes) {
  const std::string quoted = excerpt(bytes);
  require(utf8_prefix_length(quoted) == quoted.size());
  for (const TextLine& line : with_plain_numbers("", read_lines(as_file(bytes)))) {
    require(utf8_prefix_length(line.text) == line.text.size());
    for (const std::string_view word : split_words(line.text)) {
      if (const auto t_ns = parse_seconds(word)) {
        require(parse_seconds(format_seconds(*t_ns)) == t_ns);
      }
    }
  }
}
