#include "fuzz/fuzz_input.h"
#include "io/bags/bag_measurements.h"
#include "io/bags/camera_info_message.h"
#include "io/bags/depth_message.h"
#include "io/bags/detection_message.h"
#include "io/bags/frame_tree.h"
#include "io/bags/image_message.h"
#include "io/bags/imu_message.h"
#include "io/bags/odometry_message.h"
#include "io/bags/topic_choice.h"

/// The first byte chooses the serialization and the type.
void cairn::fuzz(std::string_view bytes) try {
  if (bytes.empty()) return;
  const auto choice = static_cast<std::uint8_t>(bytes[0]);
  bags::Wire wire(bytes.substr(1), choice % 2 == 0 ? bags::Encoding::kRos1 : bags::Encoding::kCdr);
  const auto topic = [&](std::string_view type) {
    return bags::make_topic("/a", type, choice % 2 == 0 ? "ros1" : "cdr");
  };
  switch (choice / 2) {
    case 0: {
      const bags::RawImage raw = parse_image(wire);
      const GreyImage image = to_grey(raw);
      require(image.pixels.size() <= bytes.size());
      require(to_bgr(raw).size() <= 3 * image.pixels.size());
      break;
    }
    case 1:
      parse_compressed_image(wire);
      break;
    case 2: {
      const CameraInfo right = parse_camera_info(wire);
      CameraInfo left = right;
      left.p[3] = 0;
      require(calibration_from_camera_info({left, right}, {}).rectified.size() == 2);
      break;
    }
    case 3:
      parse_detections(wire);
      break;
    case 4:
      parse_label_info(wire);
      break;
    case 5: {
      bags::FrameTree frames;
      frames.add(wire);
      static_cast<void>(frames.body_from_camera("a", "b"));
      static_cast<void>(frames.left_from_right("a", "b"));
      break;
    }
    case 6:
      parse_pose_with_covariance(wire);
      break;
    case 8:
      bags::parse_imu({topic(bags::kImuType), 0, {}, bytes.substr(1)});
      break;
    case 9:
    case 10: {
      const DepthImage depths =
          bags::parse_depth(topic(choice / 2 == 9 ? bags::kImageType : bags::kCompressedImageType),
                            bytes.substr(1), 0);
      require(std::ranges::all_of(depths.values,
                                  [](float value) { return value >= 0 && std::isfinite(value); }));
      break;
    }
    case 11: {
      GnssLog log;
      bags::add_fix({topic(bags::kFixType), 0, {}, bytes.substr(1)}, log);
      require(log.fixes.empty() || log.fixes[0].antenna.is_valid());
      break;
    }
    default:
      parse_odometry(wire);
  }
} catch (const bags::FormatError&) {
  // A refusal is a right answer.
} catch (const ImageError&) {
  // So is this.
}
