#include "nodes/object_frontend/class_report.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <numeric>
#include "io/text/text_file.h"

namespace cairn {
namespace {

constexpr std::size_t index_of(Verdict verdict) {
  return static_cast<std::size_t>(verdict);
}

/// The median, if most heights lie near it. Things that move give all kinds of heights.
std::optional<double> common_height_m(std::vector<double> heights_m) {
  constexpr std::size_t kMinHeights = 3;
  constexpr double kNear = 0.25;
  if (heights_m.size() < kMinHeights) return std::nullopt;
  std::ranges::sort(heights_m);
  const double median_m = heights_m[heights_m.size() / 2];
  const auto near = std::ranges::count_if(
      heights_m, [&](double height_m) { return std::abs(std::log(height_m / median_m)) < kNear; });
  return 3 * near >= 2 * std::ssize(heights_m) ? std::optional(median_m) : std::nullopt;
}

}  // namespace

void ClassReport::add(const std::string& label, Verdict verdict, int boxes) {
  Tally& tally = tallies_[label];
  ++tally.runs.at(index_of(verdict));
  tally.boxes.at(index_of(verdict)) += boxes;
}

void ClassReport::add_height(const std::string& label, double height_m) {
  constexpr std::size_t kMaxHeights = 1000;
  std::vector<double>& heights_m = tallies_[label].heights_m;
  if (heights_m.size() < kMaxHeights && std::isfinite(height_m)) heights_m.push_back(height_m);
}

std::vector<std::string> ClassReport::summary() const {
  constexpr std::array kReasons{"",
                                "with too few boxes",
                                "seen from too narrow an angle",
                                "that no standing object fits",
                                "that moved or had another size",
                                "of no known size that were always cut off"};
  std::vector<std::string> lines;
  for (const auto& [label, tally] : tallies_) {
    std::vector<std::string> refused;
    for (std::size_t i = 1; i < kVerdicts; ++i) {
      if (tally.runs.at(i) > 0)
        refused.push_back(fmt::format("{} {}", tally.runs.at(i), kReasons.at(i)));
    }
    lines.push_back(fmt::format("Tracks of {}: {} admitted, with {} of {} boxes{}{}.",
                                excerpt(label), tally.runs[0], tally.boxes[0],
                                std::reduce(tally.boxes.begin(), tally.boxes.end()),
                                refused.empty() ? "" : "; refused ", fmt::join(refused, ", ")));
  }
  return lines;
}

std::vector<std::string> ClassReport::warnings() const {
  constexpr double kLeastMisfit = 0.25;
  constexpr double kSigmas = 2;
  constexpr std::int64_t kMinBoxes = 30;
  constexpr std::int64_t kMinMisfits = 6;
  constexpr const char* kBoxRemedy =
      "check that the boxes are corners in pixels of these very images and have their times, and "
      "check the mounting and the prior; things that move are refused too";
  std::vector<std::string> lines;
  for (const auto& [label, tally] : tallies_) {
    const ShapePrior& prior = priors_.at(label);
    const std::optional<double> height_m = common_height_m(tally.heights_m);
    const std::int64_t all = std::reduce(tally.boxes.begin(), tally.boxes.end());
    const std::int64_t used = tally.boxes[index_of(Verdict::kAdmitted)];
    const std::int64_t misfits = tally.runs[index_of(Verdict::kBadFit)];
    if (height_m && !prior.is_size_unknown &&
        std::abs(std::log(*height_m / prior.extents_m.z())) >
            std::max(kLeastMisfit, kSigmas * prior.log_extent_sigmas().z())) {
      lines.push_back(fmt::format(
          "objects of class {} are about {:.2g} m tall here, but their prior says {:.2g} m, so "
          "some are refused and the others misplaced; correct the prior, or measure it with "
          "--classes +NAME and `cairn map priors`, or check the baseline and the odometry's scale",
          excerpt(label), *height_m, prior.extents_m.z()));
    } else if (4 * misfits >= misfits + tally.runs[0] && misfits >= kMinMisfits) {
      lines.push_back(
          fmt::format("{} tracks of class {} fit no standing object, against {} that do; {}",
                      misfits, excerpt(label), tally.runs[0], kBoxRemedy));
    } else if (all >= kMinBoxes && 3 * used < all) {
      const auto is_main_cause = [&, &boxes = tally.boxes](Verdict verdict) {
        return 2 * boxes.at(index_of(verdict)) > all - used;
      };
      const char* remedy = kBoxRemedy;
      if (prior.is_size_unknown) {
        remedy = "a class without a size needs stereo and a textured surface; give it a size";
      } else if (is_main_cause(Verdict::kTooLittleParallax)) {
        remedy = "pass the objects more closely, and to the side";
      } else if (is_main_cause(Verdict::kTooFewBoxes)) {
        remedy =
            "most come alone. They are false, or the detector looks too rarely, or their corners, "
            "times or prior are far off";
      }
      lines.push_back(fmt::format("only {} of {} boxes of class {} were used; {}", used, all,
                                  excerpt(label), remedy));
    }
  }
  return lines;
}

}  // namespace cairn
