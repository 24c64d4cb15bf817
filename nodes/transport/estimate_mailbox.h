#pragma once

#include <map>
#include <mutex>
#include <utility>
#include "engine/node.h"

namespace cairn {

/// Carries the newest estimate from the node that takes it to the receiver that listens on the same
/// endpoint. No edge can, since a source has no inputs.
class EstimateMailbox {
 public:
  static std::shared_ptr<EstimateMailbox> of(const std::string& endpoint) {
    static std::mutex mutex;
    static std::map<std::string, std::weak_ptr<EstimateMailbox>> all;
    const std::scoped_lock lock(mutex);
    std::shared_ptr<EstimateMailbox> mailbox = all[endpoint].lock();
    if (!mailbox) all[endpoint] = mailbox = std::make_shared<EstimateMailbox>();
    return mailbox;
  }

  void post(Payload estimate) {
    const std::scoped_lock lock(mutex_);
    newest_ = std::move(estimate);
  }

  [[nodiscard]] Payload newest() const {
    const std::scoped_lock lock(mutex_);
    return newest_;
  }

 private:
  mutable std::mutex mutex_;
  Payload newest_;
};

}  // namespace cairn
