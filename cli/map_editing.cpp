#include <set>
#include "cli/commands.h"
#include "engine/errors.h"
#include "io/text/pose_text.h"
#include "io/text/text_file.h"
#include "nodes/messages/map_places.h"
#include "tools/maps/georeferencing.h"
#include "tools/maps/map_editor.h"
#include "tools/maps/map_import.h"
#include "tools/maps/map_store.h"

namespace cairn {
namespace {

struct EditRequest {
  std::filesystem::path map;
  std::filesystem::path output;
  std::vector<ObjectId> ids;
  std::optional<std::string> name;
  std::optional<std::string> label;
  std::optional<std::string> place;  ///< A pin, corners or a pose.
  double sigma_m = Pin::kUsualSigmaM;
  bool removes = false;
  GeoreferenceRequest earth;
};

using Edit = void (*)(const EditRequest&, MapEditor&);

/// Declares the commands that read a map, change it and write it.
class EditCommands {
 public:
  explicit EditCommands(CLI::App& parent) : parent_(parent) {}

  EditRequest& request() { return *request_; }

  CLI::App& add(const std::string& name, const std::string& help, Edit edit) {
    CLI::App* command = parent_.add_subcommand(name, help);
    command->add_option("MAP", request_->map, "A map.cairn")->required();
    command->add_option("--output", request_->output,
                        "The map to write; by default MAP, of which a copy is kept");
    command->callback([request = request_, edit] {
      MapEditor editor(load_map(request->map));
      edit(*request, editor);
      save_map(editor.finish(), request->output.empty() ? request->map : request->output);
    });
    return *command;
  }

 private:
  CLI::App& parent_;
  std::shared_ptr<EditRequest> request_ = std::make_shared<EditRequest>();
};

void remove_objects(const EditRequest& request, MapEditor& editor) {
  for (const ObjectId id : std::set(request.ids.begin(), request.ids.end())) editor.remove(id);
}

void restore_objects(const EditRequest& request, MapEditor& editor) {
  for (const ObjectId id : std::set(request.ids.begin(), request.ids.end())) editor.restore(id);
}

void edit_object(const EditRequest& request, MapEditor& editor) {
  const ObjectId id = request.ids.front();
  if (!request.name && !request.label && !request.place)
    throw InputError("give --class, --name or --pin");
  if (request.label) editor.set_class(id, *request.label);
  if (request.name) editor.set_name(id, *request.name);
  if (request.place == "none") {
    editor.unpin(id);
  } else if (request.place) {
    const double z = editor.object(id).estimate.centre().z();
    editor.pin(id, parse_point_in(editor.map(), *request.place, "--pin", z), request.sigma_m);
  }
}

void edit_region(const EditRequest& request, MapEditor& editor) {
  const std::string name = request.name.value_or("");
  if (request.removes == request.place.has_value())
    throw InputError("give either --corners or --remove");
  if (request.place) {
    editor.set_region(name, {parse_corners_in(editor.map(), *request.place, "--corners")});
  } else {
    editor.remove_region(name);
  }
}

void transform_map(const EditRequest& request, MapEditor& editor) {
  const std::string pose = request.place.value_or("");
  if (trimmed(pose).empty()) throw InputError("--pose should be 'x y z yaw'");
  editor.transform(parse_pose(pose, "--pose"));
}

void add_object_commands(EditCommands& commands) {
  EditRequest& request = commands.request();
  commands.add("remove", "Take objects out, for good", remove_objects)
      .add_option("ID", request.ids, "As `cairn map show` lists them")
      ->required();
  commands.add("restore", "Put removed objects back", restore_objects)
      .add_option("ID", request.ids, "As `cairn map show` lists them")
      ->required();

  CLI::App& edit = commands.add("edit", "Change an object's class, name it or pin it", edit_object);
  edit.add_option("ID", request.ids, "As `cairn map show` lists it")->required()->expected(1);
  edit.add_option("--class", request.label, "What it really is; '' gives the detector's word back");
  edit.add_option("--name", request.name, "Any short text; '' for none");
  edit.add_option("--pin", request.place,
                  "Its surveyed centre: 'x y [z]', 'geo LATITUDE LONGITUDE [ALTITUDE]' or 'none'");
  edit.add_option("--pin-sigma", request.sigma_m, "The survey's error in metres")
      ->needs("--pin")
      ->capture_default_str();

  CLI::App& region =
      commands.add("region", "Mark a region in which nothing is mapped", edit_region);
  region.add_option("NAME", request.name, "Such as 'car park'")->required();
  region.add_option("--corners", request.place,
                    "'x y, x y, ...' or 'geo LATITUDE LONGITUDE, ...'; two for a rectangle");
  region.add_flag("--remove", request.removes, "Let things be mapped there again");
}

void add_site_commands(EditCommands& commands) {
  EditRequest& request = commands.request();
  commands
      .add("site", "Name the map's site",
           [](const EditRequest& given, MapEditor& editor) {
             editor.set_site(given.name.value_or(""));
           })
      .add_option("NAME", request.name, "Any short text")
      ->required();
  commands.add("transform", "Move a map into another frame", transform_map)
      .add_option("--pose", request.place, "The map's present frame in the new one: 'x y z yaw'")
      ->required();

  CLI::App& earth = commands.add(
      "georeference", "Put a map on the earth", [](const EditRequest& given, MapEditor& editor) {
        editor.set_georeference(find_georeference(editor.map(), given.earth));
      });
  earth.add_option("--points", request.earth.points,
                   "Three or more surveyed objects: id,latitude,longitude,altitude");
  earth.add_option("--fixes", request.earth.fixes,
                   "GNSS fixes: timestamp,latitude,longitude,altitude, or a bag with NavSatFix");
  earth.add_option("--trajectory", request.earth.trajectory,
                   "The trajectory.tum of the drive that took the fixes");
  earth.add_option("--fix-topic", request.earth.fix_topic, "If the bag has several")
      ->needs("--fixes");
  earth.add_option("--antenna", request.earth.antenna, "Its place in the body: 'x y z'")
      ->needs("--fixes");
  earth
      .add_option("--time-offset", request.earth.time_offset_s,
                  "Seconds to add to the fixes' times")
      ->check(CLI::Range(-4e9, 4e9))
      ->needs("--fixes");
}

}  // namespace

void add_map_editing_commands(CLI::App& map) {
  EditCommands commands(map);
  add_object_commands(commands);
  add_site_commands(commands);

  const auto request = std::make_shared<EditRequest>();
  CLI::App* importer =
      map.add_subcommand("import", "Make a map from exported JSON, with its edits");
  importer->add_option("JSON", request->map, "What `cairn map export` wrote")->required();
  importer->add_option("--output", request->output, "The map to write")->required();
  importer->callback([request] {
    const LongTermMap map = import_map(request->map);
    check_not_outdated(map, request->output);
    save_map(map, request->output);
  });
}

}  // namespace cairn
