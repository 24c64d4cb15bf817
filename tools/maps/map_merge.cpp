#include "tools/maps/map_merge.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <set>
#include "core/mapping/editing/pinning.h"
#include "core/mapping/merging/map_alignment.h"
#include "core/mapping/merging/renumbering.h"
#include "engine/errors.h"
#include "io/text/text_file.h"
#include "nodes/messages/site_records.h"
#include "tools/maps/common_parent.h"
#include "tools/maps/map_store.h"

namespace cairn {
namespace {

std::vector<NamedMap> load_inputs(const std::vector<std::filesystem::path>& paths,
                                  const std::filesystem::path& output) {
  std::vector<NamedMap> maps;
  for (const std::filesystem::path& path : paths) {
    if (std::error_code absent; equivalent(path, output, absent))
      throw InputError(output.string() + " is one of the inputs; name another --output");
    maps.push_back({path.string(), load_map(path)});
  }
  return maps;
}

void check_same_ellipsoids(const std::vector<NamedMap>& maps) {
  std::set<Eigen::Index> sizes;
  for (const NamedMap& named : maps) {
    for (const auto& [id, object] : named.map.objects)
      sizes.insert(object.prior.covariance_root.rows());
  }
  if (sizes.size() > 1)
    throw InputError(
        "one map holds upright ellipsoids and another full ones; map both the same way");
}

void check_same_site(const NamedMap& first, const NamedMap& second) {
  if (first.map.site.empty() || second.map.site.empty() || first.map.site == second.map.site)
    return;
  throw InputError(fmt::format(
      "{} is of site {} and {} of {}; if those are one site, rename it with `cairn map site`",
      first.name, excerpt(first.map.site), second.name, excerpt(second.map.site)));
}

MapAlignment aligned(const NamedMap& first, const NamedMap& second, double sigma_m) {
  std::optional<MapAlignment> alignment = align_maps(first.map, second.map, sigma_m);
  if (!alignment) {
    throw InputError(fmt::format(
        "{} and {} share no group of objects to align them by; map more of the common ground",
        first.name, second.name));
  }
  // If both maps are in the survey's frame, a pin keeps its surveyed numbers.
  const Pose first_from_second = first.map.map_from_anchor.inverse() * second.map.map_from_anchor;
  for (auto& [id, object] : alignment->second_in_first.objects) {
    const std::optional<Pin>& surveyed = second.map.objects.at(id).edits.pin;
    std::optional<Pin>& pin = object.edits.pin;
    if (!pin || !surveyed) continue;
    const Eigen::Vector3d position = first_from_second * surveyed->position;
    pin->shift.setZero();
    pin->own_shift.setZero();
    if ((position - pin->position).norm() < 5 * sigma_m) pin->position = position;
  }
  unbend_like(first.map, alignment->second_in_first);
  return std::move(*alignment);
}

/// What is merged into the first map, with its anchor and its ids for the same objects.
struct MergeInputs {
  LongTermMap second;
  LongTermMap parent{};
};

MergeInputs inputs_without_parent(const NamedMap& first, const NamedMap& second, double sigma_m) {
  MapAlignment alignment = aligned(first, second, sigma_m);
  const Pose origin = first.map.map_from_anchor * alignment.first_from_second *
                      second.map.map_from_anchor.inverse();
  fmt::print(
      "The maps share {} objects. The second's origin is at {:.2f}, yaw {:.4f}, in the first.\n",
      alignment.shared_objects, fmt::join(origin.translation(), " "), yaw_of(origin));
  const bool may_be_related = !first.map.history.is_whole() || !second.map.history.is_whole();
  if (may_be_related && inherited_share(second.map, first.map, sigma_m) > 0.5)
    spdlog::warn("the maps seem related; without --parent, what they share is counted twice");
  return {std::move(alignment.second_in_first), {.map_from_anchor = first.map.map_from_anchor}};
}

MergeInputs inputs_with_parent(const NamedMap& first, const NamedMap& second,
                               const NamedMap& parent, double sigma_m) {
  fmt::print("The parent of {} and {} is {}\n", first.name, second.name, parent.name);
  MergeInputs inputs{second.map, parent.map};
  if (latest_common_ancestors(first.map.history, second.map.history).empty()) return inputs;
  const auto in_first = first.map.history.ids_shared_with(parent.map.history);
  const auto in_second = second.map.history.ids_shared_with(parent.map.history);
  if (!in_first) inputs.parent = aligned(first, parent, sigma_m).second_in_first;
  if (!in_first || !in_second) {
    inputs.second = aligned(first, second, sigma_m).second_in_first;
    inputs.second.map_from_anchor = inputs.parent.map_from_anchor;
    inputs.second.georeference = inputs.parent.georeference;
  }
  renumber_like(first.map, inputs.second, inputs.parent,
                {in_first.value_or(0), in_second.value_or(0)}, sigma_m);
  return inputs;
}

MergeInputs inputs_with_stand_in(const NamedMap& first, const NamedMap& second, double sigma_m) {
  const auto shared_below = first.map.history.ids_shared_with(second.map.history);
  MergeInputs inputs{shared_below ? second.map : aligned(first, second, sigma_m).second_in_first};
  inputs.parent = stand_in_parent(first.map, inputs.second, shared_below.value_or(0), sigma_m);
  return inputs;
}

void merge_into(NamedMap& first, const NamedMap& second, std::span<const NamedMap> candidates,
                double sigma_m) {
  const auto holds = [](const NamedMap& later, const NamedMap& earlier) {
    return later.map.history.find(earlier.map.history.id()) != nullptr;
  };
  if (holds(first, second) || holds(second, first)) {
    const bool is_first_later = holds(first, second);
    fmt::print("{} already holds all of {}\n", (is_first_later ? first : second).name,
               (is_first_later ? second : first).name);
    if (!is_first_later) first = second;
    return;
  }
  const CommonParent common = find_common_parent(first, second, candidates, sigma_m);
  if (common.given == nullptr) check_same_site(first, second);
  const MergeInputs inputs = common.given != nullptr
                                 ? inputs_with_parent(first, second, *common.given, sigma_m)
                             : common.is_missing ? inputs_with_stand_in(first, second, sigma_m)
                                                 : inputs_without_parent(first, second, sigma_m);
  std::vector<std::string> notes;
  LongTermMap merged = merge_maps(first.map, inputs.second, inputs.parent, sigma_m, &notes);
  for (const std::string& note : notes)
    spdlog::warn("{} and {}: {}", first.name, second.name, note);
  fmt::print("{} objects from {} and {}\n", merged.objects.size(), first.map.objects.size(),
             second.map.objects.size());
  // All the maps of one command become the parents of one version.
  if (merged.history.id() != 0) merged.record("a merge");
  merged.history.versions.back().objects = static_cast<std::uint32_t>(merged.objects.size());
  merged.history.versions.back().next_id = merged.next_id;
  merged.history.add_parent(second.map.history);
  first.map = std::move(merged);
}

}  // namespace

void merge_map_files(const MapMergeRequest& request) {
  const std::vector<NamedMap> maps = load_inputs(request.maps, request.output);
  const std::vector<NamedMap> candidates = load_inputs(request.parents, request.output);
  check_same_ellipsoids(maps);
  NamedMap merged = maps.front();
  for (std::size_t i = 1; i < maps.size(); ++i)
    merge_into(merged, maps[i], candidates, request.sigma_m);
  save_map(merged.map, request.output);
}

}  // namespace cairn
