#include <libdeflate.h>

#include "fuzz/fuzz_input.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"

void cairn::fuzz(std::string_view bytes) {
  // Odd sizes get a right length and checksum, or no change would reach the content's checks.
  constexpr std::size_t kHeaderBytes = 20;
  std::string file(bytes);
  if (file.size() > kHeaderBytes && file.size() % 2 == 1) {
    const std::size_t length = file.size() - kHeaderBytes;
    const std::uint64_t checksum = libdeflate_crc32(0, &file[kHeaderBytes], length);
    const std::uint64_t both = checksum << 32 | length;
    for (std::size_t i = 0; i < 8; ++i) file[12 + i] = static_cast<char>(both >> (8 * i));
  }
  const msg::LongTermMap map = read_map(as_file(file));
  for (const msg::MapObject& object : map.objects()) require(object.id() < map.next_id());
  if (std::ranges::all_of(map.objects(),
                          [](const auto& object) { return object.centre_covariance_size() == 6; }))
    require(object_rows(map).size() == from_message(map).objects.size());
}
