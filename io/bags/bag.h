#pragma once

#include <deque>
#include <set>

#include "io/bags/storage.h"

namespace cairn::bags {

/// A ROS 1 or ROS 2 bag, in one file or several. Holds a few chunks in memory, however large the
/// bag is. Damage throws InputError; a bag that is cut short gives what it holds, and a warning.
class Bag {
 public:
  explicit Bag(std::filesystem::path path);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Those that have messages, in order of name.
  [[nodiscard]] const std::vector<Topic>& topics() const { return topics_; }
  [[nodiscard]] TopicList list() const { return {path_.string(), topics_, warnings_}; }
  /// What was found amiss so far.
  [[nodiscard]] const std::set<std::string>& warnings() const { return warnings_; }
  void warn(std::string line) { warnings_.insert(std::move(line)); }

  /// Visits the messages that are needed, in the files' order, which may not be that of time. A
  /// FormatError from the visitor becomes an InputError that names the message.
  void scan(const Scan& scan);

  /// The data of a message that a scan visited.
  std::string read(const Place& place, Encoding encoding);

 private:
  struct OpenFile {
    std::size_t number = 0;
    std::unique_ptr<Storage> storage;
  };
  struct Block {
    Place place;
    std::vector<std::string> messages;
  };

  Storage& storage(std::size_t file);
  void scan_file(std::size_t file, const Scan& scan);

  std::filesystem::path path_;
  std::set<std::string> warnings_;
  std::vector<std::filesystem::path> files_;
  std::vector<Topic> topics_;
  std::deque<OpenFile> open_files_;
  std::deque<Block> blocks_;
};

/// To follow a colon: a new line for each topic, with its type and its number of messages.
std::string describe_topics(const std::vector<Topic>& topics);

/// When a message that starts with a header was taken: its stamp, or if that was left at zero,
/// when it was recorded.
std::int64_t stamp_ns(const Message& message);

/// Of neighbours with the same `t_ns`, keeps the first. Returns how many were dropped.
template <class Stamped>
std::size_t drop_repeated_times(std::vector<Stamped>& sorted) {
  const std::size_t before = sorted.size();
  const auto same_time = [](const Stamped& a, const Stamped& b) { return a.t_ns == b.t_ns; };
  sorted.erase(std::unique(sorted.begin(), sorted.end(), same_time), sorted.end());
  return before - sorted.size();
}

}  // namespace cairn::bags
