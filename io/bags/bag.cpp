#include "io/bags/bag.h"

#include <fmt/format.h>

#include <map>

#include "engine/errors.h"
#include "io/bags/bag_files.h"
#include "io/mcap/compression.h"
#include "io/text/numbers.h"

namespace cairn::bags {
namespace {

// A frame's two images may lie on both sides of the end of a file, or a few chunks apart.
constexpr std::size_t kOpenFiles = 2;
constexpr std::size_t kCachedBlocks = 4;

/// rosbag2's "message" compression. CDR never starts with these bytes.
bool is_packed(std::string_view data, Encoding encoding) {
  return encoding == Encoding::kCdr && data.starts_with(kZstdMagic);
}

std::string unpack_message(std::string_view data) {
  return mcap::decompress("zstd", data, mcap::kMaxRecordBytes);
}

}  // namespace

Bag::Bag(std::filesystem::path path)
    : path_(std::move(path)), files_(find_bag_files(path_, warnings_)) {
  std::map<std::pair<std::string, std::string>, Topic> merged;
  const auto add = [&](const Topic& topic, std::uint64_t messages) {
    if (messages == 0) return;
    const Topic uncounted{topic.name, topic.type, topic.encoding};
    merged.try_emplace({topic.name, topic.type}, uncounted).first->second.messages += messages;
  };
  for (std::size_t file = 0; file < files_.size(); ++file) {
    if (const auto indexed = storage(file).indexed_topics()) {
      for (const Topic& topic : *indexed) add(topic, topic.messages);
    } else {
      scan_file(file, {[](const Topic&) { return Need::kNothing; },
                       [&](const Message& message) { add(message.topic, 1); }});
    }
  }
  for (auto& [key, topic] : merged) topics_.push_back(std::move(topic));
}

void Bag::scan(const Scan& scan) {
  for (std::size_t file = 0; file < files_.size(); ++file) {
    const auto visit = [&](Message message) {
      if (scan.need(message.topic) == Need::kNothing) return;
      message.place.file = file;
      try {
        std::string unpacked;
        if (is_packed(message.data, message.topic.encoding)) {
          message.data = unpacked = unpack_message(message.data);
        }
        scan.visit(message);
      } catch (const FormatError& error) {
        throw InputError(fmt::format(
            "{}: the message on {} recorded at {} s is no valid {}: {}", files_[file].string(),
            message.topic.name, format_seconds(message.log_ns), message.topic.type, error.what()));
      }
    };
    scan_file(file, {scan.need, visit});
  }
}

std::string Bag::read(const Place& place, Encoding encoding) {
  auto block = std::ranges::find_if(blocks_, [&](const Block& cached) {
    return cached.place.file == place.file && cached.place.block == place.block;
  });
  if (block == blocks_.end()) {
    if (blocks_.size() == kCachedBlocks) blocks_.pop_back();
    blocks_.push_front({place, storage(place.file).read_block(place.block)});
    block = blocks_.begin();
  }
  if (place.index >= block->messages.size()) {
    throw InputError(files_.at(place.file).string() + " changed while it was read");
  }
  const std::string& data = block->messages[place.index];
  return is_packed(data, encoding) ? unpack_message(data) : data;
}

Storage& Bag::storage(std::size_t file) {
  const auto found = std::ranges::find(open_files_, file, &OpenFile::number);
  if (found != open_files_.end()) return *found->storage;
  if (open_files_.size() == kOpenFiles) open_files_.pop_front();
  StorageOpener* const open = find_opener(files_.at(file));
  if (open == nullptr) throw InputError(files_[file].string() + " changed while it was read");
  open_files_.push_back({file, open(files_[file])});
  return *open_files_.back().storage;
}

void Bag::scan_file(std::size_t file, const Scan& scan) {
  std::string warning = storage(file).scan(scan);
  if (!warning.empty()) warnings_.insert(std::move(warning));
}

std::string describe_topics(const std::vector<Topic>& topics) {
  std::size_t width = 0;
  for (const Topic& topic : topics) width = std::max(width, topic.name.size());
  std::string lines;
  for (const Topic& topic : topics) {
    lines += fmt::format("\n  {:{}}  {}", topic.name, width, topic.type);
    if (topic.messages > 0)
      lines += fmt::format(", {} message{}", topic.messages, topic.messages == 1 ? "" : "s");
  }
  return topics.empty() ? " none" : lines;
}

std::int64_t stamp_ns(const Message& message) {
  Wire wire(message.data, message.topic.encoding);
  if (!wire.is_cdr()) wire.number<std::uint32_t>();  // The sequence number.
  const std::int64_t t_ns = wire.time_ns();
  // As with every time in Cairn, the difference of two must fit.
  return t_ns != 0 ? t_ns : std::clamp<std::int64_t>(message.log_ns, 0, INT64_MAX / 2);
}

}  // namespace cairn::bags
