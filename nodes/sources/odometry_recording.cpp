#include "nodes/sources/odometry_recording.h"

#include <fmt/format.h>
#include "io/bags/bag_calibration.h"
#include "io/bags/bag_files.h"
#include "io/bags/bag_measurements.h"
#include "io/bags/odometry_frame.h"
#include "io/bags/topic_choice.h"
#include "io/text/pose_text.h"
#include "io/text/text_file.h"
#include "nodes/sources/recordings/recording_calibration.h"

namespace cairn {
namespace {

/// The smallest image that holds every box and reaches as far past the principal point as before
/// it.
Eigen::Vector2i guess_image_size(const Camera& camera, const std::vector<RecordedBox>& boxes) {
  Eigen::AlignedBox2d image(Eigen::Vector2d::Zero(), Eigen::Vector2d(2 * camera.cx, 2 * camera.cy));
  for (const RecordedBox& box : boxes) image.extend(box.pixels);
  return (image.max().array().ceil() + 1).max(1).min(kMaxImageSide).cast<int>();
}

class Reader {
 public:
  explicit Reader(const OdometryRecordingRequest& request) : request_(request) {}

  OdometryRecording read() {
    bags::check_topic_has_bag(request_.calibration, request_.calibration_topic,
                              "--calibration-topic");
    bags::check_topic_has_bag(request_.odometry, request_.odometry_topic, "--odometry-topic");
    read_boxes();
    read_cameras();
    const Pose body_from_camera = read_odometry();
    settle(body_from_camera);
    if (!result_.calibration.has_image_size()) choose_image_size();
    return std::move(result_);
  }

 private:
  void read_boxes() {
    boxes_name_.topic = request_.detections.filename();
    if (bags::is_bag(request_.detections)) {
      bags::Bag bag(request_.detections);
      bags::BagBoxes found = read_bag_detections(bag, request_.detections_topic);
      result_.boxes = std::move(found.boxes);
      boxes_name_ = found.origins.front();
    } else if (!request_.detections.empty()) {
      // YOLO labels have neither times nor pixels, so their column order does not matter here.
      result_.boxes = read_detections(request_.detections, {.yolo_confidence = "last"});
    }
  }

  void read_cameras() {
    if (!bags::is_bag(request_.calibration)) return;
    bags::Bag& bag = calibration_bag_.emplace(request_.calibration);
    const std::vector<bags::Topic> topics =
        choose_info_topics(bag.list(), request_.calibration_topic);
    bags::CalibrationCollector& infos = infos_.emplace(bag, topics);
    infos.collect();
    frames_ = infos.frames();
    for (const bags::Topic& topic : topics) result_.cameras.push_back(infos.camera(topic));
    std::ranges::copy(infos.cameras_besides(topics), std::back_inserter(result_.cameras));
  }

  /// Returns the mounting.
  Pose read_odometry() {
    RecordedOdometry& odometry = result_.odometry;
    if (bags::is_bag(request_.odometry)) {
      bags::Bag bag(request_.odometry);
      odometry = read_bag_odometry(bag, request_.odometry_topic);
      if (request_.odometry != request_.calibration) {
        bags::CalibrationCollector own(bag, {});
        own.collect();
        frames_.add(own.frames());
      }
      result_.notes.warnings.assign(bag.warnings().begin(), bag.warnings().end());
    } else {
      odometry = {read_trajectory(request_.odometry)};
    }
    const std::string& camera = result_.cameras.empty() || result_.cameras[0].frame.empty()
                                    ? boxes_name_.frame
                                    : result_.cameras[0].frame;
    bags::OdometryFrameOptions options{request_.odometry_frame, request_.base_frame,
                                       given_mounting(request_.mounting)};
    const bool looks_optical =
        options.odometry_frame == "auto" && bags::moves_along_z(odometry.poses);
    if (looks_optical && !camera.empty() && odometry.frame == camera)
      options.odometry_frame = "optical";
    const bags::OdometryFrame frame = find_odometry_frame(
        options, frames_, odometry.frame.empty() ? request_.base_frame : odometry.frame, camera);
    describe(frame, looks_optical);
    if (frame.framed_in.empty() && !options.mounting && !frame.is_optical &&
        frames_.root_above(camera) != camera && odometry.frame != camera) {
      result_.notes.warnings.push_back(
          fmt::format("/tf_static does not lead from the odometry's frame to {}, so the camera is "
                      "taken to look level from the body's origin; give --mounting",
                      excerpt(camera)));
    }
    for (StampedPose& stamped : odometry.poses) stamped.pose = stamped.pose * frame.child_from_body;
    for (MotionVariances& variances : odometry.variances)
      variances = bags::along_body(variances, frame.child_from_body);
    return frame.body_from_camera;
  }

  void describe(const bags::OdometryFrame& frame, bool looks_optical) {
    if (frame.is_optical) {
      result_.notes.decisions.emplace_back(
          "Odometry: taken as that of an optical frame, with z forward, and turned into a body's; "
          "--odometry-frame overrules that.");
    } else if (looks_optical) {
      result_.notes.warnings.push_back(
          fmt::format("{} moves mostly along its own z, which is taken to be up; if it is a "
                      "camera's, with z forward, give --odometry-frame optical, or else `body`",
                      request_.odometry.string()));
    }
    if (!frame.framed_in.empty())
      result_.notes.decisions.push_back(describe_mounting(frame.body_from_camera, frame.framed_in));
  }

  void settle(const Pose& body_from_camera) {
    ReadingEvidence evidence{[&](const ImageReading& reading) {
                               const CalibrationRequest wanted{
                                   .path = request_.calibration,
                                   .body_from_left = body_from_camera,
                                   .image_width = request_.image_width,
                                   .image_height = request_.image_height,
                                   .images_are_rectified = reading.is_rectified};
                               StatedCalibration calibration =
                                   infos_ ? infos_->calibration(wanted) : read_calibration(wanted);
                               calibration.is_order_in_doubt = false;  // Boxes name their side.
                               return calibration;
                             },
                             boxes_name_.topic};
    if (bags::is_bag(request_.detections) && !bags::says_rectified(boxes_name_.topic))
      ask_images(evidence);
    result_.calibration =
        settle_reading(evidence, {.images = request_.images}, result_.notes).calibration;
  }

  /// The bag of the boxes may hold the images that they were found in.
  void ask_images(ReadingEvidence& evidence) const {
    const bags::Bag bag(request_.detections);
    std::string images;
    try {
      images = bags::choose_camera_topic(bag.list(), "").name;
    } catch (const bags::TopicError&) {
      return;
    }
    if (bags::says_raw(boxes_name_.topic) && bags::says_rectified(images)) return;
    evidence.name = images;
    evidence.ask_pair = [this] {
      return reading_of_pair(
          {.input = request_.detections,
           .calibration = infos_ ? std::filesystem::path() : request_.calibration});
    };
  }

  void choose_image_size() {
    Eigen::Vector2i size(request_.image_width, request_.image_height);
    if (size.minCoeff() == 0) {
      size = guess_image_size(result_.calibration.rectified[0], result_.boxes);
      result_.notes.warnings.push_back(fmt::format(
          "{} gives no image size, so {} x {} is assumed; set image_width and image_height",
          request_.calibration.string(), size.x(), size.y()));
    }
    result_.calibration.set_image_size(size.x(), size.y());
  }

  const OdometryRecordingRequest& request_;
  OdometryRecording result_;
  bags::CameraName boxes_name_;
  std::optional<bags::Bag> calibration_bag_;
  std::optional<bags::CalibrationCollector> infos_;
  bags::FrameTree frames_;
};

}  // namespace

OdometryRecording read_odometry_recording(const OdometryRecordingRequest& request) {
  return Reader(request).read();
}

}  // namespace cairn
