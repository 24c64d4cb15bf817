#include "io/bags/bag_measurements.h"
#include "io/text/floor_plan_file.h"
#include "tests/io/bags/bag_writer.h"

namespace cairn {
namespace {

TEST(GnssFixes, ComeFromBagsOfBothKinds) {
  const ScratchFolder folder;
  for (const auto& [format, encoding] :
       {std::pair("ros1_none", bags::Encoding::kRos1), std::pair("mcap", bags::Encoding::kCdr)}) {
    std::vector<bags::Written> messages;
    for (const int status : {-1, 0, 2}) {
      const std::int64_t t_ns = (10 + status) * 1'000'000'000LL;
      bags::Packer fix(encoding);
      fix.header(t_ns).put(static_cast<std::int8_t>(status), std::uint16_t{1}, 48.5, -11.25,
                           status == 0 ? std::nan("") : 520.0);
      messages.push_back(
          {"/gps/fix", "sensor_msgs/NavSatFix", t_ns, fix.zeros(9).put(std::uint8_t{0}).str()});
    }
    bags::Bag bag(folder.write(format, bags::bag_bytes(format, messages)));
    const GnssLog log = bags::read_bag_fixes(bag, "");
    ASSERT_EQ(log.fixes.size(), 2U);
    EXPECT_EQ(log.without_fix, 1);
    EXPECT_EQ(log.fixes[0].antenna, (GeoPoint{48.5, -11.25}));
    EXPECT_EQ(log.fixes[1].antenna, (GeoPoint{48.5, -11.25, 520}));
    EXPECT_EQ(log.fixes[1].t_ns, 12'000'000'000);
  }
}

TEST(GnssFixes, ComeFromTheTableThatRostopicWrites) {
  const ScratchFolder folder;
  const GnssLog log = read_gnss_file(folder.write(
      "fixes.csv",
      "%time,field.header.stamp,field.status.status,field.latitude,field.longitude,field.altitude\n"
      "1700000000600000000,1700000000500000000,0,48.5,11.25,520\n"
      "1700000001600000000,1700000001500000000,-1,48.5,11.25,520\n"));
  ASSERT_EQ(log.fixes.size(), 1U);
  EXPECT_EQ(log.fixes[0].t_ns, 1'700'000'000'500'000'000);
}

TEST(FloorPlanFile, IsThatOfRosMapServer) {
  const ScratchFolder folder;
  const auto picture = folder.write("maps/hall.pgm", "P5");
  const std::string rest =
      "resolution: 0.05\norigin: [-10.0, -12.5, 0.1]\nnegate: 1\noccupied_thresh: 0.65\n";
  const FloorPlanFile plan =
      read_floor_plan_file(folder.write("maps/hall.yaml", "image: hall.pgm\n" + rest));
  EXPECT_EQ(plan.image, picture);
  EXPECT_EQ(plan.origin, Eigen::Vector2d(-10, -12.5));
  EXPECT_TRUE(plan.is_negated && plan.yaw == 0.1 && plan.metres_per_pixel == 0.05);
  EXPECT_THAT([&] { read_floor_plan_file(picture); }, refuses_with("resolution"));
  EXPECT_THAT([&] { read_floor_plan_file(folder.write("a.yaml", "image: gone.pgm\n" + rest)); },
              refuses_with("a.yaml:1: image"));
}

}  // namespace
}  // namespace cairn
