#include "nodes/messages/frame_view.h"

#include <gmock/gmock.h>

#include <random>
#include "engine/runtime/node_harness.h"
#include "nodes/messages/frame_writer.h"

namespace cairn {
namespace {

msg::Image random_image(std::mt19937& random) {
  // Lengths on both sides of each step in the size of a varint.
  const auto bytes = [&] {
    std::string text((random() % 3) << (random() % 16), '\0');
    std::ranges::generate(text, [&] { return static_cast<char>('a' + random() % 26); });
    return text;
  };
  msg::Image image;
  image.set_encoding(static_cast<msg::Image::Encoding>(random() % 3));
  image.set_width(random() % 3000);
  image.set_height(random() % 3);
  image.set_data(bytes());
  image.set_origin(bytes());
  image.set_bgr(bytes());
  return image;
}

msg::RecordedFrame random_frame(std::mt19937& random) {
  msg::RecordedFrame frame;
  for (auto count = random() % 3; count > 0; --count) *frame.add_images() = random_image(random);
  if (random() % 2 == 0) *frame.mutable_depth() = random_image(random);
  frame.set_index(random());
  frame.set_depth_units_per_m(1000);
  return frame;
}

std::string fields_of(const ImageView& image) {
  return testing::PrintToString(std::tuple(int{image.encoding}, image.width, image.height,
                                           image.data, image.origin, image.bgr));
}

void expect_same(const RecordedFrameView& view, const msg::RecordedFrame& frame) {
  ASSERT_EQ(std::ssize(view.images), frame.images_size());
  for (int i = 0; i < frame.images_size(); ++i)
    EXPECT_TRUE(fields_of(view.images[i]) == fields_of(view_of(frame.images(i))));
  EXPECT_EQ(view.depth.has_value(), frame.has_depth());
  EXPECT_TRUE(fields_of(view.depth.value_or(ImageView())) == fields_of(view_of(frame.depth())));
  EXPECT_EQ(view.rest.index(), frame.index());
}

TEST(FrameView, ReadsWhatProtobufReadsWithoutACopy) {
  for (unsigned seed = 0; seed < 100; ++seed) {
    std::mt19937 random(seed);
    const msg::RecordedFrame frame = random_frame(random);
    const auto bytes = std::make_shared<const std::string>(frame.SerializeAsString());
    const RecordedFrameView view =
        parse_in_place<msg::RecordedFrame>(bytes).value_or(RecordedFrameView());
    expect_same(view, frame);
    for (const ImageView& image : view.images) {
      EXPECT_TRUE(image.data.empty() || (image.data.data() > bytes->data() &&
                                         image.data.data() < bytes->data() + bytes->size()));
    }
  }
}

TEST(FrameView, RefusesACutMessageWheneverProtobufDoes) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    std::mt19937 random(seed);
    std::string bytes = random_frame(random).SerializeAsString();
    bytes.resize(random() % bytes.size());
    EXPECT_EQ(
        parse_in_place<msg::RecordedFrame>(std::make_shared<const std::string>(bytes)).has_value(),
        msg::RecordedFrame().ParseFromString(bytes))
        << "seed " << seed;
  }
}

/// Sends each frame on through a FrameWriter, with one image too many that it takes back.
class Rewriter : public Node {
 public:
  static constexpr Input<msg::RecordedFrame> kIn{"in", ""};
  static constexpr Output<msg::RecordedFrame> kOut{"out", ""};

  void process(Tick& tick) override {
    const RecordedFrameView frame = read_in_place(tick, kIn).value_or(RecordedFrameView());
    FrameWriter writer(buffers_);
    for (const ImageView& image : frame.images) writer.add(image);
    writer.add_room({}, 200);
    writer.take_back_last();
    if (frame.depth) writer.add(*frame.depth, msg::RecordedFrame::kDepthFieldNumber);
    writer.send(tick, kOut, frame.rest);
  }

 private:
  FrameBuffers buffers_;
};

TEST(FrameWriter, WritesWhatProtobufReadsAlsoIntoUsedBuffers) {
  NodeHarness node({.name = "rewriter",
                    .help = "",
                    .inputs = {Rewriter::kIn.spec()},
                    .outputs = {Rewriter::kOut.spec()},
                    .create = [](const Parameters&) { return std::make_unique<Rewriter>(); }});
  for (unsigned seed = 0; seed < 100; ++seed) {
    std::mt19937 random(seed);
    const msg::RecordedFrame frame = random_frame(random);
    node.put(Rewriter::kIn, frame);
    node.process(seed);
    EXPECT_TRUE(node.get(Rewriter::kOut).value_or(msg::RecordedFrame()).SerializeAsString() ==
                frame.SerializeAsString())
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace cairn
