#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <set>
#include "io/bags/wire.h"

namespace cairn::bags {

inline constexpr std::string_view kZstdMagic = "\x28\xB5\x2F\xFD";

struct Topic {
  std::string name{};
  std::string type{};  ///< As ROS 1 spells it: "sensor_msgs/Image".
  Encoding encoding = Encoding::kOther;
  std::uint64_t messages = 0;
};

/// What a bag or a live system offers.
struct TopicList {
  std::string origin{};  ///< For messages.
  std::vector<Topic> topics{};
  std::set<std::string> warnings{};
};

/// Takes a type in ROS 1's or ROS 2's spelling, and an encoding in MCAP's.
Topic make_topic(std::string_view name, std::string_view type, std::string_view encoding);

/// Where a message lies. A block is what must be read at once: a compressed chunk, or one message.
struct Place {
  std::size_t file = 0;
  std::uint64_t block = 0;
  std::size_t index = 0;
};

struct Message {
  const Topic& topic;
  std::int64_t log_ns = 0;  ///< When it was recorded.
  Place place{};
  std::string_view data{};
};

/// How much of a message's data a scan needs. It may be given more.
enum class Need { kNothing, kHeader, kAll };

struct Scan {
  std::function<Need(const Topic&)> need;
  std::function<void(const Message&)> visit;
};

/// One file of a bag. Damage throws InputError.
class Storage {
 public:
  virtual ~Storage() = default;

  /// What the file's index says, if it has a whole one. A name may repeat.
  virtual std::optional<std::vector<Topic>> indexed_topics() = 0;
  /// Visits every message in the file's order. Returns a warning if the file is cut short.
  virtual std::string scan(const Scan& scan) = 0;
  /// The data of a block's messages.
  virtual std::vector<std::string> read_block(std::uint64_t block) = 0;
};

using StorageOpener = std::unique_ptr<Storage>(const std::filesystem::path&);
StorageOpener open_ros1_storage, open_mcap_storage, open_sqlite_storage, open_zstd_storage;

/// Tells the format from the file's first bytes. Null if it is none of the above.
StorageOpener* find_opener(const std::filesystem::path& file);

std::string cut_short_warning(const std::filesystem::path& file);

}  // namespace cairn::bags
