#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>
#include "core/estimation/factor_graph.h"

namespace cairn {

/// What became of a run of boxes.
enum class Verdict { kAdmitted, kTooFewBoxes, kTooLittleParallax, kBadFit, kMoves, kNeverWhole };

/// Counts for each class what was admitted and refused, and notices boxes or priors that fit badly.
class ClassReport {
 public:
  explicit ClassReport(std::map<std::string, ShapePrior> priors) : priors_(std::move(priors)) {}

  void add(const std::string& label, Verdict verdict, int boxes);
  /// Of a run whose boxes give a height without the class's prior.
  void add_height(const std::string& label, double height_m);

  [[nodiscard]] std::vector<std::string> summary() const;
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  static constexpr std::size_t kVerdicts = 6;
  struct Tally {
    std::array<std::int64_t, kVerdicts> runs{};
    std::array<std::int64_t, kVerdicts> boxes{};
    std::vector<double> heights_m;
  };

  std::map<std::string, ShapePrior> priors_;
  std::map<std::string, Tally> tallies_;
};

}  // namespace cairn
