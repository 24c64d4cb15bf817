#include "fuzz/fuzz_input.h"
#include "io/text/geo_files.h"
#include "tools/maps/map_import.h"

/// Edited JSON, or else a table of fixes or of surveyed objects.
void cairn::fuzz(std::string_view bytes) {
  if (bytes.starts_with('{')) {
    for (const auto& [id, object] : import_map(as_file(bytes)).objects)
      require(object.estimate.parameters.allFinite());
  } else if (bytes.starts_with('t')) {
    for (const GnssFix& fix : read_gnss_file(as_file(bytes)).fixes) require(fix.antenna.is_valid());
  } else {
    for (const SurveyedObject& object : read_survey(as_file(bytes)))
      require(object.centre.is_valid());
  }
}
