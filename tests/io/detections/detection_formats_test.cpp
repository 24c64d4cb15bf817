#include <fmt/format.h>

#include "io/detections/class_names.h"
#include "io/detections/detections_file.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

using testing::ElementsAre;

std::vector<std::string> describe(const std::vector<RecordedBox>& boxes) {
  std::vector<std::string> lines;
  for (const RecordedBox& box : boxes) {
    std::string frame = box.image.empty() ? fmt::format("{}ns", box.t_ns) : box.image;
    if (box.frame) frame = fmt::format("#{}", *box.frame);
    const Eigen::AlignedBox2d& p = box.pixels;
    lines.push_back(p.isEmpty() ? "empty"
                                : fmt::format("{} {} {:.2g} {:g} {:g} {:g} {:g}", frame, box.label,
                                              box.confidence, p.min().x(), p.min().y(), p.max().x(),
                                              p.max().y()));
  }
  return lines;
}

std::vector<std::string> read_as_file(const std::string& text,
                                      const DetectionsFormat& format = {}) {
  const ScratchFolder folder;
  return describe(read_detections(folder.write("007.txt", text), format));
}

std::string table_with(const std::string& column, const std::string& cell) {
  return column + ",camera,class,confidence,x_min,y_min,x_max,y_max\n" + cell +
         ",0,car,1,1,2,3,4\n";
}

TEST(DetectionFormats, TimesComeInAnyUnit) {
  for (const char* time :
       {"1403636579.5", "1403636579500", "1403636579500000", "1403636579500000000"}) {
    EXPECT_THAT(read_as_file(table_with("timestamp", time)),
                ElementsAre("1403636579500000000ns car 1 1 2 3 4"));
  }
  EXPECT_THAT(read_as_file(table_with("#Timestamp ms", "1.5")),
              ElementsAre("1500000ns car 1 1 2 3 4"));
}

TEST(DetectionFormats, ATableMayNameFramesOrImages) {
  EXPECT_THAT(read_as_file(table_with("frame", "4")), ElementsAre("#4 car 1 1 2 3 4"));
  EXPECT_THAT(read_as_file(table_with("image", "C:\\a\\1.5.PNG")),
              ElementsAre("1.5 car 1 1 2 3 4"));
}

TEST(DetectionFormats, ReadsASpreadsheetsUtf16) {
  std::string bytes = "\xFF\xFE";
  for (const char c : std::string("[Drive 3]\r\n\r\nClass;Timestamp;Camera;Confidence;X Min;Y "
                                  "Min;X Max;Y Max\r\n;;\r\ncar;0,5;0;0,75;1,5;2;3;4\r\n")) {
    bytes += {c, '\0'};
  }
  EXPECT_THAT(read_as_file(bytes), ElementsAre("500000000ns car 0.75 1.5 2 3 4"));
}

TEST(DetectionFormats, ReadsTheObviTable) {
  EXPECT_THAT(read_as_file("min_pixel_x, min_pixel_y, max_pixel_x, max_pixel_y, semantic_class, "
                           "seconds, nano_seconds, camera_id, detection_confidence\n1, 2, 3, 4, "
                           "bench, 1677097326, 42, 1, 0.5\n"),
              ElementsAre("1677097326000000042ns bench 0.5 1 2 3 4"));
}

TEST(DetectionFormats, ReadsBothCocoLayouts) {
  EXPECT_THAT(read_as_file(R"([{"image_id":42.0,"category_id":15,"bbox":[1,2,3,4],"score":0.5},
                               {"image_id":42,"category_id":90,"bbox":[NaN,2,3,4]}])",
                           {.class_names = "coco91"}),
              ElementsAre("42 bench 0.5 0.5 1.5 3.5 5.5", "empty"));
  EXPECT_THAT(read_as_file(R"({"images":[{"id":1,"file_name":"a/NaN.jpg"}],
      "categories":[{"id":0,"name":"cat"}],
      "annotations":[{"image_id":1,"category_id":0,"bbox":[1,2,3,4]},
                     {"image_id":1,"category_id":0,"bbox":[1,2,3,4],"iscrowd":1}]})"),
              ElementsAre("NaN cat 1 0.5 1.5 3.5 5.5"));
}

TEST(DetectionFormats, ReadsMotAndKitti) {
  for (const char* line :
       {"4,-1,1,2,3,4,0.5,-1,-1,-1", "4;-1;1;2;3;4;0,5;-1;-1;-1", "\"4\",-1,1,2,3,4,0.5\n,,,"}) {
    EXPECT_THAT(read_as_file(line, {.class_names = "car"}),
                ElementsAre("#3 car 0.5 -0.5 0.5 2.5 4.5"));
  }
  EXPECT_THAT(read_as_file("Car 0 0 0 1 2 3 4 1 1 1 0 0 9 0\nDontCare 0 0 0 1 2 3 4 1 1 1 0 0 9 0"),
              ElementsAre("7 Car 1 1 2 3 4"));
  EXPECT_THAT(read_as_file("4 1 Van 0 0 0 1 2 3 4 1 1 1 0 0 9 0 -1.0986"),
              ElementsAre("#4 Van 0.25 1 2 3 4"));
}

TEST(DetectionFormats, FindsTheConfidenceInYoloLabels) {
  for (const char* line : {"1 0.25 0.75 0.2 0.5 0.9", "1 0.9 0.25 0.75 0.2 0.5"}) {
    const ScratchFolder folder;
    folder.write("classes.txt", "bench\r\nlamp post\r\n");
    folder.write("a.txt", line);
    folder.write("b.txt", "");
    EXPECT_THAT(describe(read_detections(folder.path())),
                ElementsAre("a lamp post 0.9 0.15 0.5 0.35 1"));
  }
  EXPECT_THAT(read_as_file("1 0.4 0.5 0.5 0.2 0.2", {.yolo_confidence = "second"}),
              ElementsAre("7 1 0.4 0.4 0.4 0.6 0.6"));
}

TEST(DetectionFormats, NamesTheCauseOfARefusal) {
  std::string crowded;
  for (std::size_t i = 0; i <= kMaxBoxesPerImage; ++i) crowded += "1,-1,1,2,3,4\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {crowded, "more than 1000 boxes at frame 0"},
      {"1 0.4 0.5 0.5 0.2 0.2", "yolo_confidence"},
      {"1 100 50 20 20", "are 0 to 1"},
      {"2 0.5 0.5 0.2 0.2", "class '2' has no name"},
      {"1,-1,1,2,3,4\n1,-1,,2,3,4,1", "007.txt:2:"},
      {"0,-1,1,2,3,4", "counts frames from 1"},
      {"1,-1,1,2,3,4\n2,-1,1", "007.txt:2: '2,-1,1' is not a label"},
      {R"([{"image_id":1,"category_id":0}])", "box 1: key 'bbox' not found"},
      {R"([{"image_id":1,)", "unexpected end"},
      {std::string(100, '['), "nested more than 32"},
      {"some words", "no column named x_min"}};
  for (const auto& bad : cases) {
    EXPECT_THAT([&] { read_as_file(bad.first, {.class_names = "a,b"}); }, refuses_with(bad.second));
  }
}

TEST(ClassNames, ComeFromCocoAListOrYaml) {
  EXPECT_EQ(read_class_names("coco").size(), 80U);
  EXPECT_EQ(read_class_names("coco").at(13), "bench");
  EXPECT_THAT(read_class_names(",a, b"), ElementsAre("", "a", "b"));
  const ScratchFolder folder;
  EXPECT_THAT(read_class_names(folder.write("d.yaml", "names: {0: a, 2: c}")),
              ElementsAre("a", "", "c"));
  EXPECT_THAT([] { read_class_names("missing.names"); }, refuses_with("cannot read"));
}

/// The counts are those of the files' lines and entries, less KITTI's DontCare regions.
TEST(DetectionFormats, ReadsFilesThatOthersWrote) {
  const char* data = std::getenv("CAIRN_TEST_DATA");
  if (data == nullptr) GTEST_SKIP() << "CAIRN_TEST_DATA is not set";
  const auto folder = std::filesystem::path(data) / "data/formats/detections";
  if (!exists(folder)) GTEST_SKIP() << folder << " is missing";
  const std::vector<std::tuple<std::string, std::size_t, std::string>> files{
      {"coco/instances_val2014_fakebbox100_results.json", 734,
       "42 18 0.24 257.65 40.79 605.91 284.57"},
      {"coco/toy_annotations.json", 12, "2007_000549 cat 1 0.5 48.5 340.5 498.5"},
      {"coco/toy_coco_dets.json", 12, "2007_000549 cat 0.94 11.5 43.5 343.5 480.5"},
      {"kitti/tracking_label_0012.txt", 249, "#0 Cyclist 1 554.486 166.427 665.957 271.804"},
      {"kitti/tracking_result_0012.txt", 136, "#0 Car 1 458.034 182.394 568.594 217.019"},
      {"mot/KITTI-13_det.txt", 945, "#3 0 0.67 747.244 151.062 779.685 206.183"},
      {"mot/TUD-Campus_det.txt", 321, "#0 0 1 280.431 185.966 360.361 395.503"},
      {"yolo_conf", 6, "bus 5 0.87 0.028205 0.21414 0.993817 0.700794"},
      {"yolo_conf_second", 1, "2010_004175 7 0.98 0.118649 0.141884 0.565767 0.993424"},
      {"yolo_noconf", 8, "2007_000027 0 1 0.358025 0.202 0.718107 0.702"}};
  for (const auto& [name, count, first] : files) {
    const std::vector<std::string> boxes = describe(read_detections(folder / name));
    EXPECT_EQ(boxes.size(), count) << name;
    EXPECT_EQ(boxes.at(0), first) << name;
  }
}

}  // namespace
}  // namespace cairn
