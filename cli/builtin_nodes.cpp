#include "cli/builtin_nodes.h"
#include "nodes/node_types.h"
#include "tools/simulation/node_types.h"

namespace cairn {

std::vector<NodeType> builtin_node_types() {
  return {sequence_source_node_type(),   live_source_node_type(),
          odometry_source_node_type(),   ros2_odometry_source_node_type(),
          simulated_source_node_type(),  simulated_measurements_node_type(),
          site_prior_node_type(),        stereo_decode_node_type(),
          stereo_check_node_type(),      detection_ingest_node_type(),
          detector_node_type(),          moving_boxes_node_type(),
          view_picker_node_type(),       pose_output_node_type(),
          trajectory_writer_node_type(), map_writer_node_type(),
          last_pose_writer_node_type(),  ros2_pose_node_type(),
          ros2_objects_node_type(),      report_node_type(),
          object_photos_node_type(),     overlay_node_type(),
          mcap_recorder_node_type(),     mcap_source_node_type(),
          print_json_node_type(),        zmq_publish_node_type(),
          zmq_sender_node_type(),        zmq_receiver_node_type(),
          zmq_reply_node_type(),         zmq_inbox_node_type(),
          feature_filter_node_type(),    orb_tracker_node_type(),
          mono_tracker_node_type(),      feature_places_node_type(),
          object_frontend_node_type(),   optimizer_node_type(),
          ltm_extractor_node_type()};
}

}  // namespace cairn
