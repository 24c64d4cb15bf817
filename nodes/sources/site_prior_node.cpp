#include <fmt/format.h>

#include <set>
#include <utility>

#include "io/text/class_priors_file.h"
#include "io/text/pose_text.h"
#include "io/text/text_file.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"
#include "nodes/messages/map_places.h"
#include "nodes/messages/site_records.h"
#include "nodes/node_types.h"
#include "nodes/sources/class_sets.h"
#include "nodes/sources/restart.h"

namespace cairn {
namespace {

struct SitePriorOptions : RestartFiles {
  bool resume = false;
  bool needs_objects = false;
  std::string classes;
  std::filesystem::path map;
  std::string name;
  std::string start_pose;
  std::string start_sigma;
  std::string ellipsoids = "upright";
  double map_slack_m = SitePrior().map_slack_m;
};

void check_ellipsoid_kind(const SitePriorOptions& options, const msg::LongTermMap& map) {
  constexpr int kUprightParameters = 7;
  for (const msg::MapObject& object : map.objects()) {
    const char* kind = object.estimate_size() == kUprightParameters ? "upright" : "full";
    if (options.ellipsoids == kind) continue;
    throw InputError(fmt::format("{0} holds {1} ellipsoids; set ellipsoids = \"{1}\" to use it",
                                 options.map.string(), kind));
  }
}

ClassPriors classes_for(const std::string& list, const msg::LongTermMap& map) {
  if (!list.empty() || map.classes().empty())
    return read_class_list(list.empty() ? "outdoor" : list);
  ClassPriors stored;
  for (const msg::ClassPrior& shape : map.classes()) stored[shape.label()] = from_message(shape);
  return stored;
}

/// The same boxes give other extents for another boxiness, so a class that the map holds keeps the
/// boxiness that it was mapped with. Returns the classes that this changed.
std::set<std::string> keep_mapped_shapes(const msg::LongTermMap& map, ClassPriors& classes) {
  std::map<std::string, Boxiness> mapped;
  for (const msg::MapObject& object : map.objects()) mapped[lower_case(object.label())] = {};
  for (const msg::ClassPrior& shape : map.classes()) {
    if (const auto found = mapped.find(lower_case(shape.label())); found != mapped.end())
      found->second = from_message(shape).boxiness;
  }
  std::set<std::string> changed;
  for (auto& [label, shape] : classes) {
    const auto found = mapped.find(lower_case(label));
    if (found != mapped.end() && std::exchange(shape.boxiness, found->second) != found->second)
      changed.insert(excerpt(label));
  }
  return changed;
}

/// Spells the map's classes as the priors do, and returns those that have none.
std::set<std::string> match_map_classes(msg::SitePrior& prior) {
  std::map<std::string, std::string> spellings;
  for (const auto& known : prior.classes()) spellings[lower_case(known.label())] = known.label();
  std::set<std::string> unknown;
  for (msg::MapObject& object : *prior.mutable_map()->mutable_objects()) {
    const auto spelling = spellings.find(lower_case(object.label()));
    if (spelling == spellings.end()) {
      unknown.insert(excerpt(object.label()));
    } else {
      object.set_label(spelling->second);
    }
    for (msg::ClassCount& count : *object.mutable_classes()) {
      const auto same = spellings.find(lower_case(count.label()));
      if (same != spellings.end()) count.set_label(same->second);
    }
  }
  return unknown;
}

class SitePriorNode : public Node {
 public:
  static constexpr Output<msg::SitePrior> kPrior{"prior", "sent once, on the first tick"};

  explicit SitePriorNode(const SitePriorOptions& options) {
    if (!options.map.empty()) *prior_.mutable_map() = read_map(options.map);
    if (options.resume) resume_map(options, prior_, notes_);
    set_site(options);
    set_start(options);
    if (options.resume) resume_start(options, prior_, notes_);
    check_start_and_map(options);
    ClassPriors classes = classes_for(options.classes, prior_.map());
    reshaped_classes_ = keep_mapped_shapes(prior_.map(), classes);
    for (const auto& [label, shape] : classes) *prior_.add_classes() = to_message(label, shape);
    check_ellipsoid_kind(options, prior_.map());
    classes_without_priors_ = match_map_classes(prior_);
    prior_.set_full_rotation(options.ellipsoids == "full");
    prior_.set_map_slack_m(options.map_slack_m);
  }

  void process(Tick& tick) override {
    if (tick.sequence() != 0) return;
    tick.write(kPrior, std::exchange(prior_, {}));
    for (std::string& line : notes_.summary) tick.summarize(std::move(line));
    for (std::string& line : notes_.warnings) tick.warn(std::move(line));
    if (!reshaped_classes_.empty()) {
      tick.summarize(
          fmt::format("Objects of class {} keep the boxiness that the map was made with.",
                      fmt::join(reshaped_classes_, ", ")));
    }
    if (classes_without_priors_.empty()) return;
    tick.warn(fmt::format(
        "the map's objects of class {} have no prior and cannot be found again; check --classes",
        fmt::join(classes_without_priors_, ", ")));
  }

 private:
  void set_site(const SitePriorOptions& options) {
    const std::string name = checked_name(options.name, "the site's name");
    if (name.empty()) return;
    if (const std::string& known = prior_.map().site(); !known.empty() && known != name) {
      throw InputError(fmt::format(
          "the map is of site {}, not {}; give that site's map, or rename it with `cairn map site`",
          excerpt(known), excerpt(name)));
    }
    prior_.mutable_map()->set_site(name);
  }

  void set_start(const SitePriorOptions& options) {
    prior_.set_start_unknown(options.start_pose == "unknown");
    if (!prior_.start_unknown()) set_start_pose(options.start_pose);
    prior_.set_start_given(!prior_.start_unknown() && !trimmed(options.start_pose).empty());
    if (const auto sigmas = parse_pose_sigmas(options.start_sigma, "--start-sigma")) {
      if (prior_.start_unknown()) {
        throw InputError(
            "an unknown start has no sigma; drop --start-sigma, or give a --start-pose");
      }
      prior_.set_start_sigma_m(sigmas->metres);
      prior_.set_start_sigma_rad(sigmas->radians);
    }
  }

  void set_start_pose(const std::string& text) {
    // Single precision holds a tenth of a millimetre up to here.
    constexpr double kNearOriginM = 1000;
    // A GNSS receiver and a compass without corrections.
    constexpr double kGeoSigmaM = 2;
    constexpr double kGeoSigmaRad = 0.1;
    const LongTermMap map = from_message(prior_.map());
    const Pose start = parse_pose_in(map, text, "the start pose");
    *prior_.mutable_map_from_start() = to_message(start);
    if (after_geo(text)) {
      prior_.set_start_sigma_m(kGeoSigmaM);
      prior_.set_start_sigma_rad(kGeoSigmaRad);
    }
    const bool holds_places = !map.objects.empty() || !map.removed.empty() || !map.regions.empty();
    if (!holds_places &&
        (start.translation() - map.map_from_anchor.translation()).norm() > kNearOriginM) {
      *prior_.mutable_map()->mutable_map_from_anchor() =
          to_message(upright_pose(start.translation(), yaw_of(start)));
      prior_.mutable_map()->clear_georeference();
    }
  }

  void check_start_and_map(const SitePriorOptions& options) {
    const bool is_empty = prior_.map().objects().empty();
    if (options.needs_objects && is_empty) {
      throw InputError(
          fmt::format("{} holds no objects to localise by; map the site first, with boxes",
                      options.map.empty() ? "the map" : options.map.string()));
    }
    if (!prior_.start_unknown() || !is_empty || !options.map.empty()) return;
    if (!options.resume) throw InputError("an unknown start needs a map to find it in; give --map");
    prior_.set_start_unknown(false);  // The first boot defines the frame.
  }

  msg::SitePrior prior_;
  RestartNotes notes_;
  std::set<std::string> classes_without_priors_;
  std::set<std::string> reshaped_classes_;
};

}  // namespace

NodeType site_prior_node_type() {
  using Options = SitePriorOptions;
  return with_options<SitePriorNode>(
      {.name = "site_prior",
       .help = "Reads the class priors, the long-term map and the start pose.",
       .outputs = {SitePriorNode::kPrior.spec()}},
      ParameterTable<Options>()
          .add("classes", &Options::classes,
               "predefined sets or TOML files of class priors, between commas; by default the "
               "map's own, or else outdoor")
          .add("map", &Options::map, "the map.cairn of an earlier deployment")
          .add("name", &Options::name, "the site's; a map of another site is refused")
          .add("start_pose", &Options::start_pose,
               "the body's first pose in the map: 'x y yaw', 'x y z yaw', 'x y z qx qy qz qw', "
               "'geo LATITUDE LONGITUDE HEADING' or 'unknown'")
          .add("start_sigma", &Options::start_sigma, "how far that may be off: 'METRES RADIANS'")
          .add("resume", &Options::resume,
               "take own_map and last_pose, where they exist, in place of map and start_pose")
          .add("own_map", &Options::own_map, "the map that this pipeline writes")
          .add("last_pose", &Options::last_pose, "the file of a last_pose_writer")
          .add("needs_objects", &Options::needs_objects, "refuse a map without objects")
          .add("map_slack_m", &Options::map_slack_m,
               "how far a deployment may bend a part of the map that has drifted",
               {.min = 0, .max = 100, .unit = "m"})
          .add("ellipsoids", &Options::ellipsoids, "whether objects stand upright or may tilt",
               {.choices = {"upright", "full"}}));
}

}  // namespace cairn
