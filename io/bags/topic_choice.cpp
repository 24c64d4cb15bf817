#include "io/bags/topic_choice.h"

#include <fmt/format.h>

#include <functional>
#include "engine/errors.h"
#include "io/bags/bag.h"
#include "io/text/text_file.h"

namespace cairn::bags {
namespace {

std::string_view without_root(std::string_view name) {
  return name.substr(name.starts_with('/') ? 1 : 0);
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

[[noreturn]] void refuse_topics(const TopicList& list, std::string_view problem,
                                const std::vector<Topic>& candidates) {
  std::string text = fmt::format(". Its {}topics:{}", candidates.empty() ? "" : "fitting ",
                                 describe_topics(candidates.empty() ? list.topics : candidates));
  for (const std::string& warning : list.warnings) text += "\n" + warning;
  throw TopicError(fmt::format("{} {}", list.origin, problem), text);
}

std::vector<Topic> image_topics(const TopicList& list) {
  std::vector<Topic> images = topics_of_type(list, kImageType);
  std::ranges::copy(topics_of_type(list, kCompressedImageType), std::back_inserter(images));
  if (images.empty()) refuse_topics(list, "holds no images", {});
  return images;
}

bool has_word(const Topic& topic, std::initializer_list<std::string_view> words) {
  const std::string lower = lower_case(topic.name) + "/";
  return std::ranges::any_of(words,
                             [&](auto word) { return lower.find(word) != std::string::npos; });
}

bool is_depth(const Topic& topic) {
  return has_word(topic,
                  {"/depth/", "/depth_0/", "/depth_registered/", "/aligned_depth", "/depth_to_",
                   "/depth_image", "/image_depth", "/depth_raw/", "/depth_map/"}) ||
         lower_case(topic.name).ends_with("depth");
}

std::vector<Topic> without_depth(std::vector<Topic> images) {
  std::erase_if(images, is_depth);
  return images;
}

/// Those with one of the words in their names, if there are any.
std::vector<Topic> preferring(std::vector<Topic> topics,
                              std::initializer_list<std::string_view> words) {
  if (std::ranges::any_of(topics, [&](const Topic& topic) { return has_word(topic, words); }))
    std::erase_if(topics, [&](const Topic& topic) { return !has_word(topic, words); });
  return topics;
}

std::vector<Topic> preferring_colour(std::vector<Topic> topics) {
  return preferring(std::move(topics), {"/color/", "/rgb/", "/color_0/"});
}

}  // namespace

std::vector<Topic> topics_of_type(const TopicList& list, std::string_view type) {
  std::vector<Topic> found;
  std::ranges::copy_if(list.topics, std::back_inserter(found),
                       [&](const Topic& topic) { return topic.type == type; });
  return found;
}

bool same_topic(const Topic& a, const Topic& b) {
  return a.name == b.name && a.type == b.type;
}

bool are_left_and_right(const Topic& left, const Topic& right) {
  constexpr std::array<std::array<std::string_view, 2>, 10> kSides{{{"left", "right"},
                                                                    {"cam0", "cam1"},
                                                                    {"cam_0", "cam_1"},
                                                                    {"camera0", "camera1"},
                                                                    {"camera_0", "camera_1"},
                                                                    {"image_0", "image_1"},
                                                                    {"image_00", "image_01"},
                                                                    {"infra1", "infra2"},
                                                                    {"infrared_1", "infrared_2"},
                                                                    {"fisheye1", "fisheye2"}}};
  const std::string left_name = lower_case(left.name);
  const std::string right_name = lower_case(right.name);
  return left_name != right_name && std::ranges::any_of(kSides, [&](const auto& sides) {
           return replace_all(left_name, sides[0], sides[1]) == right_name;
         });
}

Topic choose_topic(const TopicList& list, const std::vector<Topic>& candidates,
                   std::string_view name, std::string_view what, std::string_view flag) {
  if (candidates.empty()) refuse_topics(list, fmt::format("holds no {}", what), {});
  if (name.empty()) {
    if (candidates.size() == 1) return candidates.front();
    refuse_topics(list, fmt::format("holds {} on several topics; choose one with {}", what, flag),
                  candidates);
  }
  for (const Topic& topic : candidates) {
    if (without_root(topic.name) == without_root(name)) return topic;
  }
  refuse_topics(list, fmt::format("holds no {} on {}; check {}", what, name, flag), candidates);
}

std::array<Topic, 2> choose_stereo_topics(const TopicList& list, std::string_view left,
                                          std::string_view right) {
  const std::vector<Topic> images = image_topics(list);
  const auto candidates = [&](std::string_view name, std::string_view flag) {
    if (!name.empty()) return std::vector{choose_topic(list, images, name, "images", flag)};
    return without_depth(images);
  };
  const std::vector<Topic> lefts = candidates(left, "--left-topic");
  const std::vector<Topic> rights = candidates(right, "--right-topic");
  const bool both_named = !left.empty() && !right.empty();
  std::vector<std::array<Topic, 2>> pairs;
  for (const Topic& a : lefts) {
    for (const Topic& b : rights) {
      if (pairs.size() > 1) break;
      if (both_named ? !same_topic(a, b) : are_left_and_right(a, b)) pairs.push_back({a, b});
    }
  }
  if (pairs.size() == 1) return pairs.front();
  if (images.size() == 1)
    refuse_topics(list, "holds one camera, and two are needed; use the `mono` pipeline", images);
  refuse_topics(list,
                fmt::format("holds {}; choose two with --left-topic and --right-topic",
                            pairs.empty() ? "no topics that are named as a stereo pair"
                                          : "several stereo pairs"),
                images);
}

Topic choose_camera_topic(const TopicList& list, std::string_view name) {
  const std::vector<Topic> images = image_topics(list);
  std::vector<Topic> candidates = name.empty() ? without_depth(images) : images;
  std::erase_if(candidates, [&](const Topic& topic) {
    const auto is_its_left = [&](const Topic& left) { return are_left_and_right(left, topic); };
    return name.empty() && std::ranges::any_of(images, is_its_left);
  });
  return choose_topic(list, candidates, name, "images", "--left-topic");
}

bool has_only_depth(const TopicList& list) {
  std::vector<Topic> images = topics_of_type(list, kImageType);
  std::ranges::copy(topics_of_type(list, kCompressedImageType), std::back_inserter(images));
  const std::vector<Topic> cameras = without_depth(images);
  return preferring_colour(cameras).size() == 1 && cameras.size() < images.size() &&
         std::ranges::none_of(cameras, [&](const Topic& left) {
           return std::ranges::any_of(cameras, std::bind_front(are_left_and_right, left));
         });
}

std::array<Topic, 2> choose_rgbd_topics(const TopicList& list, std::string_view colour,
                                        std::string_view depth) {
  std::vector<Topic> images = image_topics(list);
  std::vector<Topic> depths = images;
  if (depth.empty()) {
    std::erase_if(depths, std::not_fn(is_depth));
    depths = preferring(preferring(depths, {"aligned", "registered", "_to_"}), {"color", "rgb"});
  }
  const Topic ranged = choose_topic(list, depths, depth, "depths", "--depth-topic");
  std::erase_if(images, std::bind_front(same_topic, ranged));
  if (colour.empty()) images = preferring_colour(without_depth(images));
  return {choose_topic(list, images, colour, "images", "--left-topic"), ranged};
}

std::optional<Topic> choose_imu_topic(const TopicList& list, std::string_view name) {
  std::vector<Topic> topics = topics_of_type(list, kImuType);
  if (name.empty()) {
    if (topics.empty()) return std::nullopt;
    const std::vector<Topic> all = topics;
    // Some drivers publish each sensor alone, or the same samples again without an orientation.
    std::erase_if(topics, [&](const Topic& topic) {
      return has_word(topic, {"/accel/", "/gyro/", "/accel_0/", "/gyro_0/"}) ||
             std::ranges::any_of(
                 all, [&](const Topic& other) { return other.name + "_raw" == topic.name; });
    });
  }
  return choose_topic(list, topics, name, "samples of gyroscope and accelerometer together",
                      "--imu-topic");
}

std::optional<Topic> find_camera_info(const TopicList& list, const Topic& topic) {
  const std::vector<Topic> infos = topics_of_type(list, kCameraInfoType);
  for (std::string space = "/" + std::string(without_root(topic.name)); !space.empty();
       space.erase(space.rfind('/'))) {
    std::vector<Topic> inside;
    for (const Topic& info : infos) {
      const std::string name = "/" + std::string(without_root(info.name));
      if (name == space + "/camera_info" || name == space + "/info/camera_info") return info;
      if (name.substr(0, name.rfind('/')) == space) inside.push_back(info);
    }
    if (inside.size() == 1) return inside.front();
  }
  return std::nullopt;
}

std::vector<Topic> choose_box_topics(const TopicList& list, std::string_view name) {
  std::vector<Topic> topics = topics_of_type(list, kDetectionsType);
  if (name.empty() && topics.size() == 2 && are_left_and_right(topics[0], topics[1])) return topics;
  return {choose_topic(list, topics, name, "Detection2DArray", "--detections-topic")};
}

}  // namespace cairn::bags
