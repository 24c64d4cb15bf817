#include "io/text/pose_text.h"
#include "nodes/node_types.h"
#include "nodes/sources/recording_options.h"
#include "nodes/sources/recording_source.h"

namespace cairn {
namespace {

struct SequenceSourceOptions : RecordingFixes {
  std::filesystem::path input;
  std::filesystem::path calibration;
  std::string mounting;
  std::string left_topic;
  std::string right_topic;
  bool left_only = false;
  std::string base_frame = "base_link";
};

class SequenceSourceNode : public RecordingSource {
 public:
  explicit SequenceSourceNode(const SequenceSourceOptions& options)
      : RecordingSource(open_recording(
            {.input = options.input,
             .calibration = options.calibration,
             .body_from_left = given_mounting(options.mounting),
             .topics = {{"left", options.left_topic}, {"right", options.right_topic}},
             .fixes = options,
             .left_only = options.left_only,
             .base_frame = options.base_frame})) {}
};

}  // namespace

NodeType sequence_source_node_type() {
  using Options = SequenceSourceOptions;
  return with_options<SequenceSourceNode>(
      {.name = "sequence_source",
       .help = "Plays a recording: a folder, a video or a ROS bag.",
       .kind = NodeKind::kSource,
       .outputs = {SequenceSourceNode::kFrames.spec(), SequenceSourceNode::kInfo.spec(),
                   SequenceSourceNode::kImu.spec()}},
      with_recording_fixes(ParameterTable<Options>())
          .add("input", &Options::input, "the recording", {.required = true})
          .add("calibration", &Options::calibration, "used instead of the recording's own")
          .add("left_topic", &Options::left_topic, "a bag's left images, if several topics fit")
          .add("right_topic", &Options::right_topic, "a bag's right images, if several topics fit")
          .add("left_only", &Options::left_only,
               "play only the left camera; the recording then needs no other")
          .add(
              "mounting", &Options::mounting,
              "the left camera in the body, 'x y z roll pitch yaw'; else from /tf_static, or level")
          .add("base_frame", &Options::base_frame, "the body's frame in a bag's /tf_static"));
}

}  // namespace cairn
