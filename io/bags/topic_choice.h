#pragma once

#include "engine/errors.h"
#include "io/bags/storage.h"

// A topic is found when only one fits; otherwise TopicError lists them and names the flag.
namespace cairn::bags {

inline constexpr std::string_view kImageType = "sensor_msgs/Image";
inline constexpr std::string_view kCompressedImageType = "sensor_msgs/CompressedImage";
inline constexpr std::string_view kCameraInfoType = "sensor_msgs/CameraInfo";
inline constexpr std::string_view kDetectionsType = "vision_msgs/Detection2DArray";
inline constexpr std::string_view kLabelInfoType = "vision_msgs/LabelInfo";
inline constexpr std::string_view kImuType = "sensor_msgs/Imu";
inline constexpr std::string_view kFixType = "sensor_msgs/NavSatFix";
inline constexpr std::string_view kOdometryType = "nav_msgs/Odometry";

inline constexpr std::string_view kTransformsType = "tf2_msgs/TFMessage";
inline constexpr std::string_view kPoseType = "geometry_msgs/PoseWithCovarianceStamped";

/// No topic fits, or several do.
class TopicError : public InputError {
 public:
  TopicError(const std::string& problem, const std::string& listing)
      : InputError(problem + listing), problem_size_(problem.size()) {}

  /// The message without its list of topics.
  [[nodiscard]] std::string_view problem() const { return {what(), problem_size_}; }

 private:
  std::size_t problem_size_;
};

/// One topic of boxes, or a left and a right one.
std::vector<Topic> choose_box_topics(const TopicList& list, std::string_view name);

std::vector<Topic> topics_of_type(const TopicList& list, std::string_view type);

[[nodiscard]] bool same_topic(const Topic& a, const Topic& b);

/// Whether the names differ only as a stereo pair's do: left and right, cam0 and cam1, and so on.
[[nodiscard]] bool are_left_and_right(const Topic& left, const Topic& right);

/// The candidate called `name`, or the only one if `name` is empty.
Topic choose_topic(const TopicList& list, const std::vector<Topic>& candidates,
                   std::string_view name, std::string_view what, std::string_view flag);

/// The left and the right image topic. Either name may be empty.
std::array<Topic, 2> choose_stereo_topics(const TopicList& list, std::string_view left,
                                          std::string_view right);

/// The image topic called `name`, or else the only one, or the left of the only stereo pair.
Topic choose_camera_topic(const TopicList& list, std::string_view name);

/// Whether there are depths and one camera for them, and no stereo pair to use instead.
bool has_only_depth(const TopicList& list);

/// The colour and the depth topic. Either name may be empty. Of several, registered depths win.
std::array<Topic, 2> choose_rgbd_topics(const TopicList& list, std::string_view colour,
                                        std::string_view depth);

/// The IMU's topic called `name`, or else the only one with both sensors; nothing if there is none.
std::optional<Topic> choose_imu_topic(const TopicList& list, std::string_view name);

/// The CameraInfo in the namespace nearest to that of `topic`, if there is just one.
std::optional<Topic> find_camera_info(const TopicList& list, const Topic& topic);

}  // namespace cairn::bags
