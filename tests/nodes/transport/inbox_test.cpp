#include "nodes/transport/inbox_json.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

TEST(Inbox, ReadsBoxesAndHints) {
  const InboxMessage message = parse_inbox_message(
      R"({"t_ns": 1700000000123456789, "hint": {"x": 1, "y": 2, "yaw": 0, "sigma_m": 3},
          "boxes": [{"class": 2, "x_min": 1, "y_min": 2, "x_max": 3, "y_max": 4.5}]})");
  const RecordedBox box = message.boxes.value_or(std::vector<RecordedBox>()).at(0);
  EXPECT_EQ(box.t_ns, 1'700'000'000'123'456'789);
  EXPECT_EQ(box.label, "2");
  EXPECT_EQ(box.confidence, 1);
  EXPECT_EQ(box.pixels.max(), Eigen::Vector2d(3, 4.5));
  const msg::PoseHint hint = message.hint.value_or(msg::PoseHint());
  EXPECT_EQ(hint.map_from_body().y(), 2);
  EXPECT_EQ(hint.sigma_m(), 3);
}

TEST(Inbox, SaysWhatIsWrongWithAMessage) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"{", "not JSON"},
      {"[]", "expected an object"},
      {R"({"box": []})", "unknown key 'box'"},
      {R"({"boxes": []})", "a number as 't'"},
      {R"({"t": 1700000000123, "boxes": []})", "a number as 't'"},
      {R"({"t": 1, "boxes": [{"x_min": 1}]})", "as 'class'"},
      {R"({"t": 1, "boxes": [{"class": "a", "x_min": 9, "y_min": 9, "x_max": 3, "y_max": 4}]})",
       "send corners"},
      {R"({"hint": {"x": 1, "y": "2", "yaw": 0}})", "a number as 'y'"}};
  for (const auto& fault : faults)
    EXPECT_THAT([&] { parse_inbox_message(fault.first); }, refuses_with(fault.second))
        << fault.first;
}

}  // namespace
}  // namespace cairn
