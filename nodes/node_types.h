#pragma once

#include "engine/node.h"

// Each stage declares its nodes' ports and parameters in its *_node.cpp files.
// docs/reference/nodes.md is written from those declarations.
namespace cairn {

// sources/
NodeType live_source_node_type();
NodeType odometry_source_node_type();
NodeType ros2_odometry_source_node_type();
NodeType sequence_source_node_type();
NodeType site_prior_node_type();

// stereo_decode/
NodeType stereo_check_node_type();
NodeType stereo_decode_node_type();

// orb_tracking/
NodeType feature_places_node_type();
NodeType mono_tracker_node_type();
NodeType orb_tracker_node_type();

// feature_filter/
NodeType feature_filter_node_type();

// detection/
NodeType detection_ingest_node_type();
NodeType detector_node_type();
NodeType moving_boxes_node_type();
NodeType view_picker_node_type();

// object_frontend/
NodeType object_frontend_node_type();

// optimization/
NodeType optimizer_node_type();

// long_term_map/
NodeType ltm_extractor_node_type();

// outputs/
NodeType last_pose_writer_node_type();
NodeType map_writer_node_type();
NodeType pose_output_node_type();
NodeType object_photos_node_type();
NodeType overlay_node_type();
NodeType report_node_type();
NodeType ros2_objects_node_type();
NodeType ros2_pose_node_type();
NodeType trajectory_writer_node_type();

// transport/
NodeType print_json_node_type();
NodeType zmq_publish_node_type();
NodeType zmq_inbox_node_type();
NodeType zmq_reply_node_type();
NodeType zmq_sender_node_type();
NodeType zmq_receiver_node_type();
NodeType mcap_recorder_node_type();
NodeType mcap_source_node_type();

}  // namespace cairn
