// Plays a KITTI folder as a ROS 2 robot would publish it, and prints what Cairn publishes.
//
//     ros2_robot FOLDER [KEY=VALUE]...
//
// speed, frames    the multiple of the recording's rate, and how many frames to play
// images           raw (the default), compressed, left (the right camera stays silent), none,
//                  or depth (from depth/, for the right camera)
// qos              best_effort; mixed, for a best-effort publisher that joins late; picky, for a
//                  subscriber that asks too much
// box_delay        by how many frames boxes come late
// odometry=yes     also publish groundtruth.tum, in a frame of its own
// imu=yes          also publish inertial.csv, mounted as camera_from_imu.txt says
// mounting, hint   as `--mounting` for /tf_static, and as `--start-pose` for /initialpose
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>

#include "io/calibration/calibration_file.h"
#include "io/detections/detections_file.h"
#include "io/images/image_codec.h"
#include "io/text/imu_file.h"
#include "io/text/pose_text.h"
#include "io/text/text_file.h"
#include "io/text/trajectory_file.h"
#include "tests/peers/listener.h"

namespace cairn::test {
namespace {

using Settings = std::map<std::string, std::string>;

class Robot {
 public:
  Robot(std::filesystem::path folder, Settings settings)
      : folder_(std::move(folder)),
        settings_(std::move(settings)),
        node_(std::stoi(settings_.at("domain"))) {
    read_recording();
    advertise();
    print_cairns_topics(node_, settings_["qos"] == "picky");
  }

  void play() {
    const int frames = std::min<int>(std::stoi(settings_.at("frames")), std::ssize(times_ns_));
    const int delay = std::stoi(settings_.at("box_delay"));
    await_cairn();
    const double start_s = steady_seconds();
    for (int frame = 0; frame < frames; ++frame) {
      const std::array<std::string, 2> images{image_data(0, frame), image_data(1, frame)};
      const double due_s = start_s + 1e-9 * static_cast<double>(times_ns_[frame] - times_ns_[0]) /
                                         std::stod(settings_.at("speed"));
      node_.spin(due_s - steady_seconds());
      std::cout << R"({"topic":"sent","at":)" << std::fixed << steady_seconds() << "}\n";
      if (!odometry_.empty()) publish_odometry(frame);
      publish_imu(frame);
      for (const int camera : {0, 1}) publish_camera(camera, frame, images.at(camera));
      if (frame >= delay) publish_boxes(frame - delay);
      if (frame == 3) meddle();
    }
    node_.spin(1);
  }

 private:
  void read_recording() {
    std::ifstream times(folder_ / "times.txt");
    // ROS takes a stamp of 0 for none.
    for (double t = 0; times >> t;) times_ns_.push_back(std::llround(1e9 * t) + kEpochNs);
    std::ifstream calibration(folder_ / "calib.txt");
    for (std::array<double, 12>& projection : projections_) {
      std::string name;
      calibration >> name;
      for (double& value : projection) calibration >> value;
    }
    size_ = decode_image(read_bytes(image_file(0, 0)));
    boxes_ = read_detections(folder_ / "detections.csv");
    if (settings_["odometry"] == "yes") odometry_ = read_trajectory(folder_ / "groundtruth.tum");
    if (settings_["imu"] != "yes") return;
    samples_ = read_imu_file(folder_ / "inertial.csv");
    camera_from_imu_ = read_imu_mounting(folder_ / "camera_from_imu.txt", {}).camera_from_imu;
  }

  void advertise() {
    const PeerQos sensor{.is_reliable = settings_["qos"] != "best_effort"};
    const bool is_compressed = settings_["images"] == "compressed";
    for (const std::string side :
         {has_depth() ? "/camera/color" : "/stereo/left",
          has_depth() ? "/camera/aligned_depth_to_color" : "/stereo/right"}) {
      info_topics_.push_back(
          node_.advertise(side + "/camera_info", "sensor_msgs::msg::dds_::CameraInfo_", sensor));
      if (settings_["images"] == "none") continue;
      image_topics_.push_back(
          node_.advertise(side + (is_compressed ? "/image_rect/compressed" : "/image_rect"),
                          is_compressed ? "sensor_msgs::msg::dds_::CompressedImage_"
                                        : "sensor_msgs::msg::dds_::Image_",
                          sensor));
    }
    box_topic_ = node_.advertise("/detections", kBoxType);
    hint_topic_ =
        node_.advertise("/initialpose", "geometry_msgs::msg::dds_::PoseWithCovarianceStamped_");
    if (!odometry_.empty())
      odometry_topic_ = node_.advertise("/wheels", "nav_msgs::msg::dds_::Odometry_", sensor);
    if (!samples_.empty()) imu_topic_ = node_.advertise("/imu", "sensor_msgs::msg::dds_::Imu_");
    const int frames =
        node_.advertise("/tf_static", "tf2_msgs::msg::dds_::TFMessage_", {.is_durable = true});
    node_.publish(frames, [this](Cdr& cdr) {
      cdr << 3U;
      put_header(cdr, 0, kCameraFrame);
      put_pose(cdr << std::string("imu_link"), camera_from_imu_);
      put_header(cdr, 0, "camera_link");
      put_pose(cdr << std::string(kCameraFrame), level_body_from_camera());
      put_header(cdr, 0, "base_link");
      put_pose(cdr << std::string("camera_link"),
               parse_mounting(settings_["mounting"]) * level_body_from_camera().inverse());
    });
  }

  void await_cairn() {
    const int main_topic = image_topics_.empty() ? odometry_topic_ : image_topics_.back();
    for (int tenths = 0;
         !node_.is_heard(main_topic) || !node_.is_heard(info_topics_[has_depth() ? 0 : 1]);
         ++tenths) {
      if (tenths == 600) throw std::runtime_error("no one subscribes");
      node_.spin(0.1);
    }
    node_.spin(0.5);
    if (!image_topics_.empty()) return;
    for (const int camera : {0, 1}) publish_camera(camera, 0, "");
    node_.spin(0.5);
  }

  void meddle() {
    if (settings_["qos"] == "mixed")
      node_.advertise("/detections", kBoxType, {.is_reliable = false});
    if (settings_["hint"].empty()) return;
    node_.publish(hint_topic_, [this](Cdr& cdr) {
      put_header(cdr, 0, "map");
      put_pose(cdr, parse_pose(settings_["hint"], "the start pose"));
      std::array<double, 36> covariance{};
      covariance[0] = covariance[7] = 0.25;
      covariance[35] = 0.068;
      cdr << covariance;
    });
  }

  [[nodiscard]] std::filesystem::path image_file(int camera, int frame) {
    std::vector<std::filesystem::path>& files = files_.at(camera);
    if (files.empty()) {
      files.assign(
          std::filesystem::directory_iterator(
              folder_ / (has_depth() && camera == 1 ? "depth" : "image_" + std::to_string(camera))),
          {});
      std::ranges::sort(files);
    }
    return files.at(frame);
  }

  std::string image_data(int camera, int frame) {
    if (image_topics_.empty()) return "";
    const std::string file = read_bytes(image_file(camera, frame));
    // The samples of a PGM follow its header, big-endian.
    if (has_depth() && camera == 1) return file.substr(file.size() - 2 * size_.pixels.size());
    return settings_["images"] == "compressed" ? file : decode_image(file).pixels;
  }

  void publish_camera(int camera, int frame, const std::string& data) {
    const auto width = static_cast<std::uint32_t>(size_.width);
    const auto height = static_cast<std::uint32_t>(size_.height);
    node_.publish(info_topics_.at(camera), [&](Cdr& cdr) {
      const std::array<double, 12>& p = projections_.at(camera);
      put_header(cdr, times_ns_[frame], kCameraFrame);
      cdr << height << width << std::string("plumb_bob") << std::vector<double>(5)
          << std::array<double, 9>{p[0], 0, p[2], 0, p[5], p[6], 0, 0, 1}
          << std::array<double, 9>{1, 0, 0, 0, 1, 0, 0, 0, 1} << p << std::array<std::uint32_t, 6>{}
          << false;
    });
    if (image_topics_.empty() || (camera == 1 && settings_["images"] == "left")) return;
    node_.publish(image_topics_.at(camera), [&](Cdr& cdr) {
      put_header(cdr, times_ns_[frame], kCameraFrame);
      if (settings_["images"] == "compressed") {
        cdr << std::string("mono8; png compressed");
      } else if (has_depth() && camera == 1) {
        cdr << height << width << std::string("16UC1") << std::uint8_t{1} << 2 * width;
      } else {
        cdr << height << width << std::string("mono8") << std::uint8_t{0} << width;
      }
      cdr.serializeSequence(reinterpret_cast<const std::uint8_t*>(data.data()), data.size());
    });
  }

  bool has_depth() { return settings_["images"] == "depth"; }

  void publish_imu(int frame) {
    for (; next_sample_ < samples_.size() &&
           samples_[next_sample_].t_ns + kEpochNs <= times_ns_[frame];
         ++next_sample_) {
      const ImuSample& sample = samples_[next_sample_];
      node_.publish(imu_topic_, [&](Cdr& cdr) {
        put_header(cdr, sample.t_ns + kEpochNs, "imu_link");
        cdr << std::array<double, 4 + 9>{};
        for (const Eigen::Vector3f& vector : {sample.turn_rate, sample.acceleration})
          cdr << std::array<double, 3 + 9>{vector.x(), vector.y(), vector.z()};
      });
    }
  }

  void publish_boxes(int frame) {
    std::vector<RecordedBox> boxes;
    std::ranges::copy_if(boxes_, std::back_inserter(boxes), [&](const RecordedBox& box) {
      return box.camera == 0 && std::abs(box.t_ns + kEpochNs - times_ns_[frame]) < 1'000'000;
    });
    node_.publish(box_topic_, [&](Cdr& cdr) {
      put_header(cdr, times_ns_[frame], kCameraFrame);
      cdr << static_cast<std::uint32_t>(boxes.size());
      for (const RecordedBox& box : boxes) {
        put_header(cdr, times_ns_[frame], kCameraFrame);
        cdr << 1U << box.label << box.confidence;
        put_pose(cdr, Pose::Identity());
        cdr << std::array<double, 36>{} << box.pixels.center().x() << box.pixels.center().y() << 0.0
            << box.pixels.sizes().x() << box.pixels.sizes().y() << std::string();
      }
    });
  }

  void publish_odometry(int frame) {
    node_.publish(odometry_topic_, [&](Cdr& cdr) {
      put_header(cdr, times_ns_[frame], "odom");
      put_pose(cdr << std::string("base_link"),
               parse_pose("100 50 1", "the start pose") * odometry_.at(frame).pose);
      cdr << std::array<double, 36 + 6 + 36>{};
    });
  }

  static constexpr std::int64_t kEpochNs = 1'000'000'000'000;
  static constexpr const char* kCameraFrame = "left_optical_frame";
  static constexpr const char* kBoxType = "vision_msgs::msg::dds_::Detection2DArray_";

  std::filesystem::path folder_;
  Settings settings_;
  FastDdsNode node_;
  std::vector<std::int64_t> times_ns_;
  std::array<std::array<double, 12>, 2> projections_{};
  std::array<std::vector<std::filesystem::path>, 2> files_;
  GreyImage size_;
  std::vector<RecordedBox> boxes_;
  Trajectory odometry_;
  std::vector<int> image_topics_;
  std::vector<int> info_topics_;
  std::vector<ImuSample> samples_;
  std::size_t next_sample_ = 0;
  Pose camera_from_imu_ = Pose::Identity();
  int imu_topic_ = 0;
  int box_topic_ = 0;
  int hint_topic_ = 0;
  int odometry_topic_ = 0;
};

}  // namespace
}  // namespace cairn::test

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv, argv + argc);
  const char* domain = std::getenv("ROS_DOMAIN_ID");
  cairn::test::Settings settings{{"domain", domain == nullptr ? "0" : domain},
                                 {"speed", "1"},
                                 {"frames", "1000000"},
                                 {"box_delay", "0"}};
  for (std::size_t i = 2; i < words.size(); ++i) {
    const std::size_t equals = words[i].find('=');
    settings[words[i].substr(0, equals)] = words[i].substr(equals + 1);
  }
  cairn::test::Robot(words.at(1), settings).play();
} catch (const std::exception& error) {
  std::cerr << "ros2_robot: " << error.what() << '\n';
  return 1;
}
