#pragma once

namespace cairn {

/// A second base for a node that its parameters can switch off, as the predefined pipelines have
/// many. An idle node is given no ticks, and its outputs stay empty. It is still finished.
class MayIdle {
 public:
  virtual ~MayIdle() = default;
  /// Asked once, after the node is connected.
  [[nodiscard]] virtual bool is_idle() const = 0;
};

}  // namespace cairn
