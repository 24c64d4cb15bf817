#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cairn {

struct DdsQos {
  bool is_reliable = true;
  bool is_durable = false;  ///< A reader that comes late gets the last messages all the same.
  int depth = 10;
};

/// One writer in the domain.
struct DdsPublication {
  std::string topic;
  std::string type;
  DdsQos qos;
};

/// A reader or a writer of serialized messages. It must not outlive its participant.
class DdsEndpoint {
 public:
  virtual ~DdsEndpoint() = default;
  /// For a reader: the oldest message that it holds.
  virtual std::optional<std::string> take() = 0;
  /// For a writer. It never waits for a reader.
  virtual void write(std::string_view bytes) = 0;
  /// The policy in which a peer did not match, if one has turned up since the last call.
  virtual std::optional<std::string> take_mismatch() = 0;
};

/// Throws std::runtime_error.
class DdsParticipant {
 public:
  virtual ~DdsParticipant() = default;
  /// Those of other participants.
  virtual std::vector<DdsPublication> publications() = 0;
  virtual std::unique_ptr<DdsEndpoint> reader(const DdsPublication& wanted) = 0;
  virtual std::unique_ptr<DdsEndpoint> writer(const DdsPublication& offered) = 0;
  /// Until a reader holds a message.
  virtual void wait(std::chrono::milliseconds patience) = 0;
};

/// In the module `dds`, with Cyclone DDS. `configuration` is in Cyclone's XML, or empty.
extern "C" void cairn_join_dds_domain(int domain, const std::string& configuration,
                                      std::unique_ptr<DdsParticipant>& participant);

}  // namespace cairn
