#include "core/mapping/class_counts.h"

namespace cairn {

void ClassCounts::add(const Object& object) {
  for (const BoxObservation& box : object.boxes)
    ++boxes[box.label.empty() ? object.label : box.label];
}

void ClassCounts::add(const ClassCounts& more, int times) {
  for (const auto& [label, count] : more.boxes) boxes[label] += times * count;
  std::erase_if(boxes, [](const auto& entry) { return entry.second <= 0; });
}

std::string ClassCounts::likeliest(const std::string& present) const {
  std::string best = present;
  int most = boxes.contains(present) ? boxes.at(present) : 0;
  for (const auto& [label, count] : boxes) {
    if (count > most) std::tie(best, most) = std::pair(label, count);
  }
  return best;
}

std::vector<std::string> ClassCounts::alternatives_to(const std::string& own) const {
  constexpr double kMinShare = 0.1;
  int all = 0;
  for (const auto& entry : boxes) all += entry.second;
  std::vector<std::string> labels;
  for (const auto& [label, count] : boxes) {
    if (label != own && count >= kMinShare * all) labels.push_back(label);
  }
  return labels;
}

}  // namespace cairn
