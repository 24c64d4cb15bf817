#include <random>

#include "core/geometry/camera.h"
#include "io/bags/bag_measurements.h"
#include "nodes/sources/recordings/recording.h"
#include "tests/io/bags/bag_writer.h"
#include "tools/inspection/inspection.h"

namespace cairn::bags {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

constexpr std::int64_t kStartNs = 1'700'000'000'123'456'789;
constexpr std::int64_t kPeriodNs = 100'000'000;
constexpr std::int64_t kSkewNs = 3'000'000;

/// Left images hold the letters from 'a' on, and right ones those from 'A' on.
std::vector<Written> stereo_messages(Encoding encoding, int frames, const std::string& rig = "") {
  std::vector<Written> messages;
  for (int frame = 0; frame < frames; ++frame) {
    for (const int side : {0, 1}) {
      const std::string space = rig + (side == 0 ? "/left" : "/right");
      const std::int64_t t_ns = kStartNs + frame * kPeriodNs + side * kSkewNs;
      if (frame == 0) {
        messages.push_back({space + "/camera_info", "sensor_msgs/CameraInfo", t_ns,
                            Packer(encoding).camera_info(0.25 * side).str()});
      }
      const std::string pixels(16, static_cast<char>((side == 0 ? 'a' : 'A') + frame));
      messages.push_back({space + "/image_raw", "sensor_msgs/Image", t_ns + kPeriodNs / 2,
                          Packer(encoding).image(t_ns, 8, 2, "mono8", 8, pixels).str()});
    }
  }
  return messages;
}

/// Each image's letter, and '-' for one that is missing.
std::string play(Recording& recording, const std::vector<int>& cameras = {0, 1}) {
  std::string letters;
  while (recording.advance()) {
    for (const int camera : cameras) letters += (recording.read_image(camera).data() + "-").front();
  }
  return letters;
}

class EveryBag : public testing::TestWithParam<std::string> {
 protected:
  static Encoding encoding() {
    return GetParam().starts_with("ros1") ? Encoding::kRos1 : Encoding::kCdr;
  }
  std::filesystem::path write(const std::vector<Written>& messages,
                              const std::string& name = "no extension?") {
    return folder_.write(name, bag_bytes(GetParam(), messages));
  }

  ScratchFolder folder_;
};

INSTANTIATE_TEST_SUITE_P(Bags, EveryBag,
                         testing::Values("ros1_none", "ros1_bz2", "ros1_lz4", "mcap", "mcap_zstd",
                                         "sqlite", "sqlite_zstd", "sqlite_zstd_messages"),
                         [](const auto& test) { return test.param; });

TEST_P(EveryBag, GivesFramesWithTheirStampsAndCalibration) {
  const auto recording = open_recording({write(stereo_messages(encoding(), 3))});
  const Rig& rig = recording->calibration().rectified;
  EXPECT_EQ(rig.at(0).fx, 100);
  EXPECT_NEAR(rig.at(1).body_from_camera.translation().y(), -0.25, 1e-12);
  EXPECT_EQ(recording->length(), 3);
  EXPECT_EQ(recording->advance(), kStartNs);
  EXPECT_EQ(recording->skew_ns(), kSkewNs);
  EXPECT_EQ(play(*recording), "bBcC");
  EXPECT_THAT(recording->take_notes().warnings, ElementsAre());
}

TEST_P(EveryBag, GivesTheLeftCameraAloneWithOrWithoutARightOne) {
  std::vector<Written> messages = stereo_messages(encoding(), 3);
  for (const char* name : {"stereo", "lone"}) {
    const auto recording = open_recording({.input = write(messages, name), .left_only = true});
    EXPECT_EQ(recording->calibration().rectified.size(), 1U) << name;
    EXPECT_EQ(play(*recording, {0}), "abc") << name;
    std::erase_if(messages, [](const Written& sent) { return sent.topic.starts_with("/right"); });
  }
}

TEST_P(EveryBag, SortsMessagesAndSurvivesMissingAndRepeatedOnes) {
  std::vector<Written> messages = stereo_messages(encoding(), 8);
  messages.push_back(messages[6]);
  messages.erase(messages.begin() + 5);
  std::ranges::shuffle(messages, std::mt19937(1));
  const auto recording = open_recording({write(messages)});
  EXPECT_EQ(play(*recording), "aAb-cCdDeEfFgGhH");
  EXPECT_THAT(recording->take_notes().warnings, ElementsAre(HasSubstr("stamp repeats")));
}

TEST_P(EveryBag, JoinsTheParts) {
  const std::vector<Written> messages = stereo_messages(encoding(), 4);
  write({messages.begin(), messages.begin() + 5}, "drive/drive_9.x");
  write({messages.begin() + 5, messages.end()}, "drive/drive_10.x");
  const std::filesystem::path drive = folder_.path() / "drive";
  EXPECT_EQ(play(*open_recording({drive})), "aAbBcCdD");

  write(messages, "drive/other.x");
  EXPECT_THAT([&] { Bag{drive}; }, refuses_with("several bags"));
  folder_.write("drive/metadata.yaml",
                "rosbag2_bagfile_information: {relative_file_paths: [drive_9.x, drive_11.x]}");
  const auto recording = open_recording({drive});
  EXPECT_EQ(play(*recording), "aAb-");
  EXPECT_THAT(recording->take_notes().warnings, ElementsAre(HasSubstr("drive_11.x")));
}

TEST_P(EveryBag, CutAnywhereGivesItsFirstMessagesAndAWarning) {
  std::vector<Written> messages;
  std::mt19937 random(2);
  for (int i = 0; i < 24; ++i) {
    std::string noise(20'000, '\0');
    std::ranges::generate(noise, [&] { return static_cast<char>(random()); });
    messages.push_back({"/noise", "std_msgs/String", i, Packer(encoding()).text(noise).str()});
  }
  const std::string whole = bag_bytes(GetParam(), messages);
  for (std::size_t tenths = 4; tenths < 10; ++tenths) {
    Bag bag(folder_.write("cut", whole.substr(0, whole.size() * tenths / 10)));
    std::size_t read = 0;
    bag.scan({[](const Topic&) { return Need::kAll; },
              [&](const Message& message) { EXPECT_TRUE(message.data == messages[read++].data); }});
    EXPECT_GE(read + 8, messages.size() * tenths / 10);  // zstd's blocks hold 7 messages.
    EXPECT_THAT(bag.warnings(), ElementsAre(HasSubstr("/cut is cut short")));
  }
}

TEST_P(EveryBag, ListsTopicsWhenSeveralFit) {
  std::vector<Written> messages = stereo_messages(encoding(), 1, "/front");
  std::ranges::copy(stereo_messages(encoding(), 2, "/rear"), std::back_inserter(messages));
  RecordingRequest request{write(messages)};
  EXPECT_THAT([&] { open_recording(request); },
              AllOf(refuses_with("--left-topic"), refuses_with("/rear/right/image_raw")));
  request.topics["left"] = "rear/left/image_raw";
  EXPECT_EQ(play(*open_recording(request)), "aAbB");
  request.topics["right"] = "/typo";
  EXPECT_THAT([&] { open_recording(request); }, refuses_with("no images on /typo"));
}

TEST_P(EveryBag, GivesOdometryAndTheBoxesOfBothCameras) {
  const auto odometry = [](std::int64_t t_ns, double x) {
    Packer packer(encoding());
    packer.header(t_ns).text("base").put(x, 2., 3., 0., 0., 1., 0.).zeros(36 + 6 + 36);
    return Written{"/odom", "nav_msgs/Odometry", 9, packer.str()};
  };
  const auto boxes = [](const std::string& topic, double theta) {
    Packer packer(encoding());
    packer.header(5).put(1).header(0).put(1).text("3").put(0.5).zeros(43);
    packer.put(50., 40., theta, 20., 10.).text("");
    return Written{topic, "vision_msgs/Detection2DArray", 9, packer.str()};
  };
  const std::string names =
      Packer(encoding()).header(0).put(1, std::uint16_t{3}).text("bench").put(0.F).str();
  Bag bag(write({odometry(2, 20),
                 odometry(1, 10),
                 odometry(1, 10),
                 boxes("/left/boxes", 0),
                 boxes("/right/boxes", M_PI / 2),
                 {"/labels", "vision_msgs/LabelInfo", 0, names}}));

  const Trajectory poses = read_bag_odometry(bag, "").poses;
  ASSERT_EQ(poses.size(), 2);
  EXPECT_TRUE((poses[0].pose * Eigen::Vector3d::UnitX()).isApprox(Eigen::Vector3d(9, 2, 3)));
  EXPECT_THAT(bag.warnings(), Contains(HasSubstr("time repeats")));

  const std::vector<RecordedBox> read = read_bag_detections(bag, "").boxes;
  ASSERT_EQ(read.size(), 2);
  EXPECT_EQ(std::tie(read[0].t_ns, read[0].camera, read[0].label), std::tuple(5, 0U, "bench"));
  EXPECT_TRUE(read[0].pixels.min().isApprox(Eigen::Vector2d(40, 35)));
  EXPECT_TRUE(read[1].pixels.max().isApprox(Eigen::Vector2d(55, 50)));
  EXPECT_EQ(read_bag_detections(bag, "/right/boxes").origins.at(0).topic, "/right/boxes");
}

/// Boxes of class 1, in shares of the image's size.
Written normalised_boxes(int count) {
  Packer packer(Encoding::kCdr);
  packer.header(kStartNs).put(count);
  for (int i = 0; i < count; ++i) {
    packer.header(0).put(1).text("1").put(0.5).zeros(43).put(0.5, 0.5, 0., 0.2, 0.2).text("");
  }
  return {"/boxes", "vision_msgs/Detection2DArray", 9, packer.str()};
}

TEST(BagBoxes, AreNamedScaledAndLimitedAsAFilesAre) {
  const ScratchFolder folder;
  Bag bag(folder.write("one", bag_bytes("mcap", {normalised_boxes(1)})));
  const RecordedBox box = read_bag_detections(bag, "", "tree,bench").boxes.at(0);
  EXPECT_EQ(box.label, "bench");
  EXPECT_TRUE(box.normalised);
  EXPECT_THAT([&] { read_bag_detections(bag, "", "tree"); }, refuses_with("has no name"));
  Bag crowded(folder.write("many", bag_bytes("mcap", {normalised_boxes(1001)})));
  EXPECT_THAT([&] { read_bag_detections(crowded, ""); }, refuses_with("more than 1000 boxes"));
}

TEST(BagFlags, TakeEffectOrAreRefused) {
  const ScratchFolder folder;
  RecordingRequest request{
      folder.write("a", bag_bytes("mcap", stereo_messages(Encoding::kCdr, 2)))};
  request.fixes = {.baseline_m = 0.5, .swap_sides = true};
  const auto recording = open_recording(request);
  const Rig& rig = recording->calibration().rectified;
  EXPECT_NEAR(rig.at(1).body_from_camera.translation().y(), -0.5, 1e-12);
  EXPECT_EQ(play(*recording), "AaBb");
  request.fixes.rate_hz = 5;
  EXPECT_THAT([&] { open_recording(request); }, refuses_with("--rate"));
}

TEST(BagInspection, ListsTopicsAndBoxesWithoutAStereoPair) {
  const ScratchFolder folder;
  InspectionRequest request;
  request.recording.input = folder.write("a", bag_bytes("mcap", {normalised_boxes(2)}));
  request.detections_format.class_names = "tree,bench";
  const Inspection found = inspect(request);
  EXPECT_THAT(found.facts, Contains(Pair("Topics", HasSubstr("/boxes  vision_msgs"))));
  EXPECT_THAT(found.facts, Contains(Pair("With prior", HasSubstr("bench"))));
  EXPECT_THAT(found.problems, ElementsAre(testing::EndsWith("holds no images")));
  EXPECT_FALSE(found.usable);
}

TEST(Ros1Bag, RefusesAHugeChunkBeforeUnpackingIt) {
  std::string bytes = bag_bytes("ros1_bz2", stereo_messages(Encoding::kRos1, 1));
  bytes.replace(bytes.find("size=") + 5, 4, "\xff\xff\xff\xff");
  const ScratchFolder folder;
  EXPECT_THAT([&] { open_recording({folder.write("a.bag", bytes)}); },
              refuses_with("4294967295 bytes are declared"));
}

TEST(Ros1Bag, ReadsTheChunkThatAKilledRecorderLeftOpen) {
  for (const char* format : {"ros1_none", "ros1_lz4", "ros1_bz2"}) {
    std::string bytes = bag_bytes(format, stereo_messages(Encoding::kRos1, 2));
    const std::size_t index = bytes.find("index_pos=") + 10;
    bytes.resize(Wire(std::string_view(bytes).substr(index)).number<std::uint64_t>());
    bytes.replace(index, 8, 8, '\0');
    bytes.replace(bytes.rfind("size=") + 5, 4, 4, '\0');
    bytes.replace(bytes.rfind("op=\5") + 4, 4, 4, '\0');
    const ScratchFolder folder;
    const auto recording = open_recording({folder.write("a.bag.active", bytes)});
    EXPECT_EQ(play(*recording), "aAbB") << format;
    EXPECT_THAT(recording->take_notes().warnings, ElementsAre(HasSubstr("cut short")));
  }
}

TEST(Ros1Bag, UndistortsRawTopicsButNotRectifiedOnes) {
  for (const std::string name : {"image_raw", "image_rect"}) {
    std::vector<Written> messages = stereo_messages(Encoding::kRos1, 1);
    messages[0].data = Packer().camera_info(0, -0.2).str();
    messages[1].topic = "/left/" + name;
    messages[3].topic = "/right/" + name;
    const ScratchFolder folder;
    const auto recording = open_recording({folder.write("a", bag_bytes("ros1_none", messages))});
    EXPECT_EQ(recording->calibration().lenses.size(), name == "image_raw" ? 2U : 0U);
  }
}

}  // namespace
}  // namespace cairn::bags
