#include "nodes/transport/recording_file.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "nodes/transport/message_types.h"
#include "schemas/transport.pb.h"

namespace cairn {
namespace {

constexpr const char* kRecordingMetadata = "cairn.recording";
constexpr const char* kRecordingVersion = "1";
constexpr const char* kTicksTopic = "cairn/ticks";
constexpr std::uint64_t kFlushIntervalNs = 1'000'000'000;

}  // namespace

RecordingWriter::RecordingWriter(const std::filesystem::path& path, const EdgeTypes& edges)
    : file_(path, {.library = "cairn"}) {
  EdgeTypes topics = edges;
  topics[kTicksTopic] = msg::TickMark::descriptor()->full_name();
  for (const auto& [topic, type] : topics) {
    const std::uint16_t schema =
        file_.add(mcap::Schema{.name = type, .encoding = "protobuf", .data = descriptor_set(type)});
    channels_[topic] = file_.add(
        mcap::Channel{.schema_id = schema, .topic = topic, .message_encoding = "protobuf"});
  }
  // This follows the channels, so that a reader knows when it has them all.
  file_.write(mcap::Metadata{kRecordingMetadata, {{"version", kRecordingVersion}}});
}

RecordingWriter::~RecordingWriter() {
  try {
    if (needs_flush_) file_.flush();
  } catch (const std::exception& error) {
    spdlog::warn("{}", error.what());
  }
}

void RecordingWriter::write(const Bundle& bundle) {
  needs_flush_ = false;
  // MCAP has no negative times; the mark keeps the true one.
  const std::uint64_t time_ns = std::max<std::int64_t>(bundle.t_ns, 0);
  const auto write_on = [&](const std::string& topic, const std::string& bytes) {
    const auto sequence = static_cast<std::uint32_t>(bundle.sequence);
    file_.write(mcap::Message{channels_.at(topic), sequence, time_ns, time_ns, bytes});
  };
  for (const auto& [edge, bytes] : bundle.messages) write_on(edge, *bytes);
  msg::TickMark mark;
  mark.set_sequence(bundle.sequence);
  mark.set_t_ns(bundle.t_ns);
  mark.set_end_of_stream(bundle.end_of_stream);
  write_on(kTicksTopic, mark.SerializeAsString());

  if (bundle.end_of_stream) {
    file_.close();
  } else if (bundle.sequence == 0 || time_ns - flushed_ns_ >= kFlushIntervalNs) {
    flushed_ns_ = time_ns;
    file_.flush();
  } else {
    needs_flush_ = true;
  }
}

RecordingReader::RecordingReader(const std::filesystem::path& path) : path_(path), file_(path) {
  read_channels();
  for (const mcap::Record& record : file_.summary()) {
    const auto* statistics = std::get_if<mcap::Statistics>(&record);
    if (statistics == nullptr) continue;
    for (const auto& [channel, count] : statistics->channel_message_counts) {
      const auto topic = topics_.find(channel);
      if (topic != topics_.end() && topic->second == kTicksTopic && count > 0) ticks_ = count - 1;
    }
  }
}

void RecordingReader::read_channels() {
  std::map<std::uint16_t, std::string> types;
  while (auto record = file_.next()) {
    if (std::holds_alternative<mcap::Message>(*record)) break;
    if (const auto* schema = std::get_if<mcap::Schema>(&*record)) types[schema->id] = schema->name;
    if (const auto* channel = std::get_if<mcap::Channel>(&*record)) {
      topics_[channel->id] = channel->topic;
      if (channel->topic != kTicksTopic) edges_[channel->topic] = types[channel->schema_id];
    }
    auto* metadata = std::get_if<mcap::Metadata>(&*record);
    if (metadata == nullptr || metadata->name != kRecordingMetadata) continue;
    if (metadata->metadata["version"] == kRecordingVersion) return;
    refuse(fmt::format("is a recording of version {:?}, and this Cairn reads version {}; update it",
                       metadata->metadata["version"], kRecordingVersion));
  }
  refuse(warning().empty() ? "is not a recording of Cairn's edges; make one with --record"
                           : "is cut short before its first tick");
}

std::optional<Bundle> RecordingReader::next() {
  Bundle bundle{sequence_};
  while (auto record = file_.next()) {
    auto* message = std::get_if<mcap::Message>(&*record);
    if (message == nullptr) continue;
    const auto topic = topics_.find(message->channel_id);
    if (topic == topics_.end()) refuse("has a message on a channel that it does not declare");
    if (topic->second != kTicksTopic) {
      bundle.messages[topic->second] = std::make_shared<std::string>(std::move(message->data));
      continue;
    }
    msg::TickMark mark;
    if (!mark.ParseFromString(message->data) || mark.sequence() != sequence_) {
      refuse(fmt::format("lacks tick {}; replay it unfiltered and in its own order", sequence_));
    }
    ++sequence_;
    bundle.t_ns = mark.t_ns();
    bundle.end_of_stream = mark.end_of_stream();
    // The CRC that covers the schemas and channels comes last.
    while (bundle.end_of_stream && file_.next()) continue;
    return bundle;
  }
  if (warning().empty()) refuse("lacks the end of its stream; replay it unfiltered");
  if (sequence_ == 0) refuse("is cut short before its first tick");
  return std::nullopt;
}

void RecordingReader::refuse(const std::string& problem) const {
  throw InputError(path_.string() + " " + problem);
}

}  // namespace cairn
