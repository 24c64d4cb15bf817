#include <fmt/format.h>
#include <random>
#include "io/detections/box_geometry.h"
#include "io/text/code_pages.h"
#include "io/text/csv.h"
#include "io/text/trajectory_file.h"
#include "nodes/detection/box_schedule.h"
#include "tests/support/scratch_folder.h"

namespace cairn::drivers {
namespace {

TEST(CodePages, WesternTextIsReadAndOtherTextKeptUnlessItsCodePageIsNamed) {
  const ScratchFolder folder;
  EXPECT_EQ(read_text(folder.write("a", "caf\xE9,\x80\r\nb\xC3\xA4r\n")), "café,€\nbär\n");
  EXPECT_EQ(read_text(folder.write("b", "1 # \xC6\xFB\xB3\xB5\n")), "1 # ~C6~FB~B3~B5\n");
  const auto chinese = folder.write("c", "1\n2,\xC6\xFB\xB3\xB5\n");
  EXPECT_EQ(read_text(chinese), "1\n2,~C6~FB~B3~B5\n");
  EXPECT_THAT(possible_readings("~C6~FB~B3~B5"), testing::Contains("汽车"));
  setenv("CAIRN_CODE_PAGE", "GBK", 1);
  EXPECT_EQ(read_text(chinese), "1\n2,汽车\n");
  setenv("CAIRN_CODE_PAGE", "no such", 1);
  EXPECT_THAT([&] { read_text(chinese); }, refuses_with("iconv -l"));
  unsetenv("CAIRN_CODE_PAGE");
}

TEST(DecimalCommas, AThousandIsNeverTakenForOne) {
  const ScratchFolder folder;
  const auto first_x = [&](const std::string& rows) {
    const CsvTable table(folder.write("t.csv", "x;y\n" + rows), {"x", "y"});
    return table.number(table.rows().at(0), "x");
  };
  EXPECT_EQ(first_x("1.000;0,5\n20;0,7\n"), 1000);
  EXPECT_EQ(first_x("1.000,5;0,5\n"), 1000.5);
  EXPECT_EQ(first_x("1,000;0.5\n20;0.7\n"), 1000);
  EXPECT_EQ(first_x("1\u00A0000;2\n"), 1000);
  EXPECT_EQ(first_x("1,000;0,5\n"), 1);
  EXPECT_EQ(first_x("1.000;0.5\n"), 1);
  EXPECT_EQ(first_x("1.000;0,5\n0.900;0,5\n"), 1) << "its own column has decimal points";
  for (const char* rows : {"1.000;0,5\n", "1.000;1\n0,5;1\n0.5;1\n", "1.000;1\n12,500;1\n"})
    EXPECT_THAT([&] { first_x(rows); }, refuses_with("t.csv:2: x is '1.000'")) << rows;
  EXPECT_EQ(read_trajectory(folder.write("t.tum", "0,5 1.000 0 0 0 0 0 1\n")).at(0).pose(0, 3),
            1000);
  EXPECT_EQ(
      read_detections(folder.write("mot", "1;-1;1.001,5;1,5;10;10;0,9\n")).at(0).pixels.min().x(),
      1000);
}

TEST(DecimalCommas, NumbersComeBackInAnyStyle) {
  std::mt19937 random(1);
  for (const std::string marks : {".", ",", ".,", ",."}) {
    NumberStyle style;
    std::vector<std::pair<std::string, std::string>> numbers;
    for (int i = 0; i < 200; ++i) {
      std::string plain = fmt::format(
          "{:.{}f}", std::exp(static_cast<double>(random() % 1500) / 100), random() % 4);
      std::string word = plain;
      std::ranges::replace(word, '.', marks[0]);
      for (auto at = static_cast<int>(std::min(plain.find('.'), plain.size())) - 3;
           at > 0 && marks.size() == 2; at -= 3)
        word.insert(at, 1, marks[1]);
      style.learn(word);
      numbers.emplace_back(word, plain);
    }
    for (const auto& [word, plain] : numbers) EXPECT_EQ(style.plain(word), plain) << word;
  }
}

TEST(Labels, OneBoxIsTheSameInEveryFormat) {
  const ScratchFolder folder;
  const Calibration calibration{.rectified = {Camera{.width = 200, .height = 100}}};
  folder.write("yolo/0.txt", "0 0.25 0.5 0.2 0.4\n");
  folder.write("tracked/0.txt", "0 0.25 0.5 0.2 0.4 7\n");
  folder.write("both/0.txt", "0 0.25 0.5 0.2 0.4 1 7\n");
  folder.write("mot", "1,-1,31,31,40,40,1,-1,-1,-1\n");
  folder.write("coco", R"([{"image_id": 0, "category_id": 0, "bbox": [30, 30, 40, 40]}])");
  folder.write(
      "halved",
      R"({"images": [{"id": 0, "width": 100, "height": 50}], "annotations": [{"image_id": 0, "category_id": 0, "bbox": [15, 15, 20, 20]}]})");
  folder.write(
      "own",
      "frame,camera,class,confidence,x_min,y_min,x_max,y_max\n0,0,0,1,29.5,29.5,69.5,69.5\n");
  for (const char* name : {"yolo", "tracked", "both", "mot", "coco", "halved", "own"}) {
    const RecordedBox box = read_detections(folder.path() / name).at(0);
    EXPECT_EQ(box.confidence, 1) << name;
    EXPECT_TRUE(rectified_box(box, calibration)
                    .value_or(Eigen::AlignedBox2d())
                    .isApprox({Eigen::Vector2d(29.5, 29.5), Eigen::Vector2d(69.5, 69.5)}))
        << name;
  }
}

TEST(Labels, OfAVideoCountItsFramesFromOneUnlessImagesHaveTheirNames) {
  const ScratchFolder folder;
  folder.write("my_walk_2.txt", "0 0.25 0.5 0.2 0.4\n");
  const auto boxes_at = [&](const FrameIdentity& frame) {
    return BoxSchedule(read_detections(folder.path()), {}).match(frame).size();
  };
  EXPECT_EQ(boxes_at({.index = 1}), 1U);
  EXPECT_EQ(boxes_at({.index = 2}), 0U);
  EXPECT_EQ(boxes_at({.index = 1, .image_file = "left/000001.png"}), 1U);
  EXPECT_EQ(boxes_at({.index = 1, .image_file = "left/my_walk_1.png"}), 0U);
  EXPECT_EQ(boxes_at({.index = 2, .image_file = "left/my_walk_2.png"}), 1U);
}

}  // namespace
}  // namespace cairn::drivers
