#include "nodes/sources/sequence_source_node.h"

#include "nodes/io/pose_text.h"
#include "nodes/sources/recording_source.h"

namespace cairn {
namespace {

struct SequenceSourceOptions {
  std::filesystem::path input;
  std::filesystem::path calibration;
  std::string mounting;
};

class SequenceSourceNode : public RecordingSource {
 public:
  explicit SequenceSourceNode(const SequenceSourceOptions& options)
      : RecordingSource(open_recording(
            {options.input, options.calibration, parse_mounting(options.mounting)})) {}
};

}  // namespace

NodeType sequence_source_node_type() {
  using Options = SequenceSourceOptions;
  return with_options<SequenceSourceNode>(
      {.name = "sequence_source",
       .help = "Plays a stereo recording in the KITTI layout.",
       .kind = NodeKind::kSource,
       .outputs = {SequenceSourceNode::kFrames.spec(), SequenceSourceNode::kInfo.spec()}},
      ParameterTable<Options>()
          .add("input", &Options::input, "the recording", {.required = true})
          .add("calibration", &Options::calibration, "used instead of the recording's own")
          .add("mounting", &Options::mounting,
               "the left camera in the body, 'x y z roll pitch yaw'; level if not given"));
}

}  // namespace cairn
