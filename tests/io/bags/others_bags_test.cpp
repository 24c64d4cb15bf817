#include <nlohmann/json.hpp>

#include "io/bags/bag_calibration.h"
#include "io/bags/image_message.h"
#include "io/bags/topic_choice.h"
#include "nodes/sources/recordings/recording.h"
#include "tests/support/scratch_folder.h"

namespace cairn::bags {
namespace {

/// Bags that other tools wrote. The expected values come from an independent parse.
class OthersBags : public testing::Test {
 protected:
  void SetUp() override {
    const char* root = std::getenv("CAIRN_TEST_DATA");
    folder_ = std::filesystem::path(root != nullptr ? root : CAIRN_SOURCE_DIR "/../shared") /
              "data/formats";
    if (root == nullptr && !exists(folder_)) GTEST_SKIP() << "CAIRN_TEST_DATA is not set";
  }

  static std::uint64_t count_messages(Bag& bag) {
    std::uint64_t listed = 0;
    for (const Topic& topic : bag.topics()) listed += topic.messages;
    std::uint64_t read = 0;
    const auto visit = [&](const Message& /*message*/) { ++read; };
    bag.scan({[](const Topic&) { return Need::kAll; }, visit});
    EXPECT_EQ(read, listed) << bag.path();
    EXPECT_TRUE(bag.warnings().empty()) << bag.path();
    return read;
  }

  [[nodiscard]] std::pair<std::int64_t, GreyImage> first_image(const std::string& file,
                                                               const std::string& name) const {
    Bag bag(folder_ / file);
    std::vector<std::pair<std::int64_t, Place>> found;
    bag.scan({[&](const Topic& seen) { return seen.name == name ? Need::kHeader : Need::kNothing; },
              [&](const Message& image) { found.emplace_back(stamp_ns(image), image.place); }});
    const Topic topic = choose_topic(bag.list(), bag.topics(), name, "images", "");
    const std::string data = bag.read(found.at(0).second, topic.encoding);
    Wire wire(data, topic.encoding);
    return {found[0].first, topic.type == kImageType
                                ? to_grey(parse_image(wire))
                                : decode_image(parse_compressed_image(wire).file_bytes)};
  }

  std::filesystem::path folder_;
};

TEST_F(OthersBags, GiveAllMessagesAndSayWhyTheyAreNoStereoRecording) {
  const std::vector<std::tuple<std::string, int, std::string>> expected{
      {"ros1_bag/cras_compressed.bag", 4, "named as a stereo pair"},
      {"ros1_bag/cras_raw.bag", 4, "named as a stereo pair"},
      {"ros1_bag/roboto_tiny.bag", 7, "named as a stereo pair"},
      {"ros1_bag/rosbagjs_example-bz2.bag", 8647, "no images"},
      {"ros1_bag/rosbagjs_example-lz4.bag", 8647, "no images"},
      {"ros1_bag/rosbagjs_example-unsorted-chunks.bag", 3, "no images"},
      {"ros1_bag/rosbagjs_no-messages.bag", 0, "no images"},
      {"ros2_bag/ait_images", 3, "one camera"},
      {"ros2_bag/bagel_db3_zstd", 6, "no images"},
      {"ros2_bag/bagel_mcap_zstd", 6, "no images"},
      {"ros2_bag/rosbagsrs_test_bag_mcap", 188, "named as a stereo pair"},
      {"ros2_bag/rosbagsrs_test_bag_sqlite3", 188, "named as a stereo pair"},
      {"ros2_bag/split_mcap", 6074, "no images"},
      {"ros2_bag/talker_mcap", 20, "no images"},
      {"ros2_bag/talker_sqlite3", 20, "no images"},
      {"mcap/roboto_tiny_ros1.mcap", 7, "named as a stereo pair"}};
  for (const auto& [name, messages, reason] : expected) {
    Bag bag(folder_ / name);
    EXPECT_EQ(count_messages(bag), messages) << name;
    EXPECT_THAT([&] { open_recording({bag.path()}); }, refuses_with(reason));
  }
}

TEST_F(OthersBags, ConformanceFilesGiveAsManyMessagesAsTheirJson) {
  for (std::filesystem::path file :
       std::filesystem::directory_iterator(folder_ / "mcap/conformance")) {
    if (file.extension() != ".mcap") continue;
    Bag bag(file);
    const auto json = nlohmann::json::parse(std::ifstream(file.replace_extension(".json")));
    const auto is_message = [](const auto& record) { return record.at("type") == "Message"; };
    EXPECT_EQ(count_messages(bag), std::ranges::count_if(json.at("records"), is_message)) << file;
  }
}

TEST_F(OthersBags, RawImagesMatchTheirCompressedTwins) {
  for (const auto& [camera, t_ns, width, loss] :
       {std::tuple<std::string, std::int64_t, int, double>{"depth/frontleft", 1648052478022095060,
                                                           424, 0},
        {"camera/hand_mono", 1648052478344414468, 224, 4.221},
        {"camera/frontleft", 1648052479289076180, 640, 1.505},
        {"camera/hand_color", 1648052479616566426, 640, 5.059}}) {
    const std::string topic = "/spot/" + camera + "/image";
    const auto [raw_ns, raw] = first_image("ros1_bag/cras_raw.bag", topic);
    const auto [twin_ns, twin] = first_image("ros1_bag/cras_compressed.bag", topic + "/compressed");
    EXPECT_EQ(std::tie(raw_ns, twin_ns, raw.width), std::tie(t_ns, t_ns, width));
    ASSERT_EQ(raw.pixels.size(), twin.pixels.size());
    double difference = 0;
    for (std::size_t i = 0; i < raw.pixels.size(); ++i) {
      difference += std::abs(static_cast<std::uint8_t>(raw.pixels[i]) -
                             static_cast<std::uint8_t>(twin.pixels[i]));
    }
    // JPEG's loss, as rosbag and Pillow measure it.
    EXPECT_NEAR(difference / raw.width / raw.height, loss, 0.01) << camera;
  }
}

TEST_F(OthersBags, ABagAndItsMcapConversionHoldTheSameImage) {
  const auto [bag_ns, bag] = first_image("ros1_bag/roboto_tiny.bag", "/dvs/image_raw");
  const auto [mcap_ns, mcap] = first_image("mcap/roboto_tiny_ros1.mcap", "/dvs/image_raw");
  EXPECT_EQ(std::tie(bag_ns, mcap_ns, bag.width), std::tuple(1540820324517214132, bag_ns, 346));
  EXPECT_TRUE(bag.pixels == mcap.pixels);
}

TEST_F(OthersBags, Ros2MessagesAreParsed) {
  EXPECT_EQ(first_image("ros2_bag/ait_images", "/image").second.pixels.size(), 4);
  for (const std::string storage : {"mcap", "sqlite3"}) {
    const std::string name = "ros2_bag/rosbagsrs_test_bag_" + storage;
    Bag bag(folder_ / name);
    CalibrationCollector infos(bag, choose_info_topics(bag.list(), ""));
    infos.collect();
    EXPECT_EQ(infos.calibration({}).rectified[0].width, 640);
    EXPECT_THAT([&] { return first_image(name, "/test/sensor_msgs/image"); },
                testing::ThrowsMessage<ImageError>(testing::HasSubstr("too few for 640 x 480")));
  }
}

}  // namespace
}  // namespace cairn::bags
