#include <onnx/onnx_pb.h>

#include "engine/runtime/node_harness.h"
#include "nodes/detection/detector/detector.h"
#include "nodes/node_types.h"
#include "schemas/detections.pb.h"
#include "schemas/features.pb.h"
#include "schemas/images.pb.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

using namespace std::string_literals;

constexpr int kSide = 64;
constexpr int kBins = 16;

/// The head of YOLOv8, straight on the image. It finds cells of 16 pixels that are all red or all
/// blue, and says that their boxes reach one stride to each side and two downwards.
class ColourModel {
 public:
  ColourModel() {
    model_.set_ir_version(7);
    model_.add_opset_import()->set_version(12);
    onnx::ValueInfoProto& input = *graph().add_input();
    input.set_name("images");
    auto& type = *input.mutable_type()->mutable_tensor_type();
    type.set_elem_type(onnx::TensorProto::FLOAT);
    for (const int side : {1, 3, kSide, kSide})
      type.mutable_shape()->add_dim()->set_dim_value(side);

    const std::string cells = node("Concat", {scale(8), scale(16), scale(32)});
    const std::string distances =
        node("Conv", {node("Softmax", {node("Reshape", {cells})}),
                      constant({1, kBins, 1, 1}, std::vector<float>(kBins))});
    const std::string boxes = node("Mul", {node("Slice", {distances, node("Shape", {distances})})});
    graph().add_output()->set_name(node("Concat", {boxes, node("Sigmoid", {cells})}));
  }

  [[nodiscard]] std::string bytes() const { return model_.SerializeAsString(); }

 private:
  onnx::GraphProto& graph() { return *model_.mutable_graph(); }

  std::string node(const std::string& type, const std::vector<std::string>& inputs) {
    onnx::NodeProto& added = *graph().add_node();
    added.set_op_type(type);
    added.mutable_input()->Add(inputs.begin(), inputs.end());
    added.add_output(type + std::to_string(graph().node_size()));
    return added.output(0);
  }

  std::string constant(const std::vector<std::int64_t>& shape, const std::vector<float>& values) {
    onnx::TensorProto& tensor = *graph().add_initializer();
    tensor.set_name("constant" + std::to_string(graph().initializer_size()));
    tensor.set_data_type(onnx::TensorProto::FLOAT);
    tensor.mutable_dims()->Add(shape.begin(), shape.end());
    tensor.mutable_float_data()->Add(values.begin(), values.end());
    return tensor.name();
  }

  /// Of each cell's mean colour; `gains` has three for each output.
  std::string convolution(int stride, const std::vector<float>& gains,
                          const std::vector<float>& biases) {
    const int area = stride * stride;
    std::vector<float> weights;
    for (const float gain : gains)
      weights.insert(weights.end(), area, gain / static_cast<float>(area));
    std::string output =
        node("Conv", {"images", constant({std::ssize(biases), 3, stride, stride}, weights),
                      constant({std::ssize(biases)}, biases)});
    for (const char* name : {"kernel_shape", "strides"}) {
      onnx::AttributeProto& attribute = *graph().mutable_node()->rbegin()->add_attribute();
      attribute.set_name(name);
      attribute.set_type(onnx::AttributeProto::INTS);
      attribute.mutable_ints()->Resize(2, stride);
    }
    return output;
  }

  std::string scale(int stride) {
    std::vector<float> bins(4UL * kBins);
    for (int side = 0; side < 4; ++side) bins.at(side * kBins + (side == 3 ? 2 : 1)) = 30;
    const float bias = stride == 16 ? -15 : -100;
    return node("Concat", {convolution(stride, std::vector<float>(3 * bins.size()), bins),
                           convolution(stride, {20, 0, -20, -20, 0, 20}, {bias, bias})});
  }

  onnx::ModelProto model_;
};

/// Two black images side by side, with one red cell in the left.
std::string video_with_a_red_cell() {
  constexpr int kPixels = 2 * kSide * kSide;
  std::string planes = std::string(kPixels, 16) + std::string(2UL * kPixels, '\x80');
  for (int y = 16; y < 32; ++y) {
    planes.replace(y * 2 * kSide + 32, 16, 16, 81);
    planes.replace(kPixels + y * 2 * kSide + 32, 16, 16, 90);
    planes.replace(2 * kPixels + y * 2 * kSide + 32, 16, 16, '\xF0');
  }
  return "YUV4MPEG2 W128 H64 F10:1 Ip A1:1 C444\nFRAME\n" + planes + "FRAME\n" + planes;
}

TEST(YoloHead, IsDecodedOutsideTheNetworkAndSeesAVideosColours) {
  const ScratchFolder folder;
  const auto model = folder.write("head.onnx", ColourModel().bytes());
  folder.write("calib.txt", "P0: 60 0 32 0 0 60 32 0 0 0 1 0\nP1: 60 0 32 -6 0 60 32 0 0 0 1 0\n");
  NodeHarness source(sequence_source_node_type(),
                     {{"input", folder.write("both.y4m", video_with_a_red_cell())},
                      {"calibration", folder.path() / "calib.txt"},
                      {"detector", model}});
  ASSERT_TRUE(source.advance());

  NodeHarness detector(detector_node_type(), {{"model", model}, {"class_names", "red,blue"s}});
  detector.put("frames", source.get<msg::RecordedFrame>("frames").value_or(msg::RecordedFrame()));
  detector.put("keyframes", msg::Keyframe());
  detector.process(0);
  const auto found = detector.get<msg::Detections>("boxes").value_or(msg::Detections());
  ASSERT_EQ(found.boxes_size(), 1);
  const msg::Detection& box = found.boxes(0);
  EXPECT_EQ(box.label(), "red");
  EXPECT_NEAR(box.x_min(), 24, 0.6);
  EXPECT_NEAR(box.y_min(), 8, 0.6);
  EXPECT_NEAR(box.x_max(), 56, 0.6);
  EXPECT_NEAR(box.y_max(), 56, 0.6);
}

TEST(YoloHead, FindsTheSameBoxInAWideOrTallImageWithoutItsPadding) {
  const ScratchFolder folder;
  Detector detector(
      {.model = folder.write("head.onnx", ColourModel().bytes()), .class_names = "red,blue"});
  for (const auto& [width, height] :
       {std::pair(kSide, 32), std::pair(32, kSide), std::pair(kSide, kSide)}) {
    std::string bgr(3UL * width * height, '\0');
    for (int y = 0; y < 16; ++y) {
      for (int x = 16; x < 32; ++x) bgr[3 * (y * width + x) + 2] = '\xFF';
    }
    const std::vector<FoundBox> boxes = detector.detect({make_grey_image(width, height), {}, bgr});
    ASSERT_EQ(boxes.size(), 1U);
    EXPECT_NEAR(boxes[0].pixels.min().x(), 8, 0.6);
    EXPECT_NEAR(boxes[0].pixels.max().y(), std::min(40, height - 1), 0.6);
  }
}

}  // namespace
}  // namespace cairn
