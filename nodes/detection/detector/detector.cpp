#include "nodes/detection/detector/detector.h"

#include <fmt/format.h>

#include <cmath>

#include "engine/errors.h"
#include "engine/module.h"
#include "io/detections/class_names.h"
#include "io/text/text_file.h"

namespace cairn {

namespace {

InputError cannot_run(const std::filesystem::path& model, const std::runtime_error& error) {
  return InputError{
      fmt::format("cannot run the detector {}; export it as ONNX in 32-bit floats, with a fixed "
                  "input size and without non-maximum suppression, or run it elsewhere and give "
                  "its boxes with --detections. {}",
                  model.string(), error.what())};
}

}  // namespace

Detector::Detector(DetectorOptions options)
    : options_(std::move(options)),
      onnx_(read_bytes(options_.model)),
      class_names_(read_class_names(options_.class_names.empty() ? "coco" : options_.class_names)) {
  input_ = idle_.emplace_back(load_network())->input_size();
  const std::string model = options_.model.string();
  const Tensor output = run({make_grey_image(1, 1)}, {.canvas = input_, .fitted = input_});
  const std::optional<YoloLayout> layout = recognise_yolo(output.shape, input_);
  if (!layout) {
    throw InputError(
        fmt::format("{} gives {} values for {} x {} pixels, unlike YOLOX, YOLOv5, YOLOv8 and "
                    "YOLO11; export one of "
                    "those, without non-maximum suppression",
                    model, fmt::join(output.shape, " x "), input_.width, input_.height));
  }
  layout_ = *layout;
  if (layout_.classes != std::ssize(class_names_)) {
    throw InputError(
        fmt::format("{} has {} classes, but {} are named; give its own with --class-names", model,
                    layout_.classes, class_names_.size()));
  }
}

std::vector<FoundBox> Detector::detect(const Picture& picture) {
  const bool yolox = layout_.family == YoloFamily::kYoloX;
  const Eigen::Array2f size = Eigen::Array2i(picture.grey.width, picture.grey.height).cast<float>();
  const float scale = (Eigen::Array2i(input_.width, input_.height).cast<float>() / size).minCoeff();
  const Eigen::Array2i fitted = (size * scale).round().max(1).cast<int>();
  const Tensor output = run(picture, {.canvas = input_,
                                      .fitted = {fitted.x(), fitted.y()},
                                      .gain = yolox ? 1 : 1.0 / 255,
                                      .red_first = !yolox});
  std::vector<FoundBox> boxes = suppress_overlaps(
      decode_yolo(output, layout_, input_, options_.min_confidence), options_.max_overlap);

  const Eigen::Array2f stretch = size / fitted.cast<float>();
  for (FoundBox& box : boxes) {
    // The model counts from the first pixel's corner.
    box.pixels.min() = (box.pixels.min().array() * stretch - 0.5F).max(0);
    box.pixels.max() = (box.pixels.max().array() * stretch - 0.5F).min(size - 1);
  }
  std::erase_if(boxes, [](const FoundBox& box) { return box.pixels.sizes().minCoeff() < 1; });
  return boxes;
}

std::unique_ptr<Network> Detector::load_network() const {
  const auto load = module_function<decltype(cairn_load_network)>("network", "cairn_load_network");
  std::unique_ptr<Network> network;
  try {
    load(onnx_, {options_.input_size, options_.input_size}, network);
  } catch (const std::runtime_error& error) {
    throw cannot_run(options_.model, error);
  }
  return network;
}

Tensor Detector::run(const Picture& picture, const Letterbox& letterbox) {
  std::unique_ptr<Network> network;
  if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
    network = std::move(idle_.back());
    idle_.pop_back();
  }
  if (!network) network = load_network();
  std::vector<Tensor> outputs;
  try {
    outputs = network->run(picture, letterbox);
  } catch (const std::runtime_error& error) {
    throw cannot_run(options_.model, error);
  }
  const int bins = network->distance_bins();
  {
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(network));
  }
  if (bins > 0) return finish_yolo_head(outputs, bins, input_);
  const auto largest = std::ranges::max_element(
      outputs, {}, [](const Tensor& output) { return output.values.size(); });
  return largest == outputs.end() ? Tensor() : std::move(*largest);
}

}  // namespace cairn
