#pragma once

#include <string>

namespace cairn {

/// From now on, a fatal signal inside a node's call prints that node's name before it ends the
/// program.
void report_crashes();

/// Marks this thread as working for a node, for as long as it lives.
class WorkingFor {
 public:
  /// `node` must outlive it.
  explicit WorkingFor(const std::string& node);
  WorkingFor(const WorkingFor&) = delete;
  WorkingFor& operator=(const WorkingFor&) = delete;
  ~WorkingFor();

 private:
  const char* outer_;
};

}  // namespace cairn
