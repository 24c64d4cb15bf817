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
  const InputSize input =
      idle_.emplace_back(load_network({{options_.input_size, options_.input_size}}))->input_size();
  const std::string model = options_.model.string();
  const Tensor output = run({make_grey_image(1, 1)}, {.canvas = input, .fitted = input});
  const std::optional<YoloLayout> layout = recognise_yolo(output.shape, input);
  if (!layout) {
    throw InputError(
        fmt::format("{} gives {} values for {} x {} pixels, unlike YOLOX, YOLOv5, YOLOv8 and "
                    "YOLO11; export one of "
                    "those, without non-maximum suppression",
                    model, fmt::join(output.shape, " x "), input.width, input.height));
  }
  exported_ = {input, *layout};
  if (layout->classes != std::ssize(class_names_)) {
    throw InputError(
        fmt::format("{} has {} classes, but {} are named; give its own with --class-names", model,
                    layout->classes, class_names_.size()));
  }
}

std::vector<FoundBox> Detector::detect(const Picture& picture) {
  const bool yolox = exported_.layout.family == YoloFamily::kYoloX;
  const Eigen::Array2f size = Eigen::Array2i(picture.grey.width, picture.grey.height).cast<float>();
  const float scale =
      (Eigen::Array2i(exported_.size.width, exported_.size.height).cast<float>() / size).minCoeff();
  const Eigen::Array2i fitted = (size * scale).round().max(1).cast<int>();
  const Canvas canvas = canvas_for({fitted.x(), fitted.y()});
  const Tensor output = run(picture, {.canvas = canvas.size,
                                      .fitted = {fitted.x(), fitted.y()},
                                      .gain = yolox ? 1 : 1.0 / 255,
                                      .red_first = !yolox});
  std::vector<FoundBox> boxes =
      suppress_overlaps(decode_yolo(output, canvas.layout, canvas.size, options_.min_confidence),
                        options_.max_overlap);

  const Eigen::Array2f stretch = size / fitted.cast<float>();
  for (FoundBox& box : boxes) {
    // The model counts from the first pixel's corner.
    box.pixels.min() = (box.pixels.min().array() * stretch - 0.5F).max(0);
    box.pixels.max() = (box.pixels.max().array() * stretch - 0.5F).min(size - 1);
  }
  std::erase_if(boxes, [](const FoundBox& box) { return box.pixels.sizes().minCoeff() < 1; });
  return boxes;
}

Detector::Canvas Detector::canvas_for(InputSize fitted) {
  const std::scoped_lock lock(canvas_mutex_);
  const auto [entry, is_new] = canvases_.try_emplace({fitted.width, fitted.height}, exported_);
  if (!is_new) return entry->second;
  for (const int coarsest_stride : {32, 64}) {
    const auto rounded_up = [&](int side) {
      return (side + coarsest_stride - 1) / coarsest_stride * coarsest_stride;
    };
    const InputSize size{rounded_up(fitted.width), rounded_up(fitted.height)};
    if (size.width * size.height >= exported_.size.width * exported_.size.height) break;
    if (const std::optional<Canvas> canvas = try_canvas(size)) return entry->second = *canvas;
  }
  return exported_;
}

/// Convolutions take any size. A model that has its own size built into a layer fails.
std::optional<Detector::Canvas> Detector::try_canvas(InputSize size) {
  try {
    const Tensor output = run({make_grey_image(1, 1)}, {.canvas = size, .fitted = size});
    const std::optional<YoloLayout> layout = recognise_yolo(output.shape, size);
    if (!layout || layout->family != exported_.layout.family ||
        layout->classes != exported_.layout.classes)
      return std::nullopt;
    return Canvas{size, *layout};
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::unique_ptr<Network> Detector::load_network(const SizeRequest& size) const {
  const auto load = module_function<decltype(cairn_load_network)>("network", "cairn_load_network");
  std::unique_ptr<Network> network;
  try {
    load(onnx_, size, network);
  } catch (const std::runtime_error& error) {
    throw cannot_run(options_.model, error);
  }
  return network;
}

Tensor Detector::run(const Picture& picture, const Letterbox& letterbox) {
  std::unique_ptr<Network> network;
  {
    const std::scoped_lock lock(idle_mutex_);
    std::erase_if(idle_, [&](const auto& idle) { return idle->input_size() != letterbox.canvas; });
    if (!idle_.empty()) {
      network = std::move(idle_.back());
      idle_.pop_back();
    }
  }
  if (!network) network = load_network({letterbox.canvas, true});
  std::vector<Tensor> outputs;
  try {
    outputs = network->run(picture, letterbox);
  } catch (const std::runtime_error& error) {
    throw cannot_run(options_.model, error);
  }
  const int bins = network->distance_bins();
  {
    const std::scoped_lock lock(idle_mutex_);
    idle_.push_back(std::move(network));
  }
  if (bins > 0) return finish_yolo_head(outputs, bins, letterbox.canvas);
  const auto largest = std::ranges::max_element(
      outputs, {}, [](const Tensor& output) { return output.values.size(); });
  return largest == outputs.end() ? Tensor() : std::move(*largest);
}

}  // namespace cairn
