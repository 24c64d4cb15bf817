#pragma once

namespace cairn {

// An idle node is given no ticks, and its outputs stay empty. It is still finished.

/// A second base for a node that its parameters can switch off, as the predefined pipelines have
/// many.
class MayIdle {
 public:
  virtual ~MayIdle() = default;
  /// Asked once, after the node is connected.
  [[nodiscard]] virtual bool is_idle() const = 0;
};

/// A second base for a node that only serves its readers, and so is idle when they all are.
class IdleWithItsReaders {};

/// For a `Node` that has been connected.
bool is_switched_off(const auto& node) {
  const auto* switchable = dynamic_cast<const MayIdle*>(&node);
  return switchable != nullptr && switchable->is_idle();
}

}  // namespace cairn
