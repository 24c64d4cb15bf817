#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "io/images/image_codec.h"

namespace cairn {

struct InputSize {
  int width = 0;
  int height = 0;

  bool operator==(const InputSize&) const = default;
};

/// The input size to load a model with.
struct SizeRequest {
  InputSize size{};
  bool overrides_export = false;  ///< Otherwise it is only for a model that takes any size.
};

struct Tensor {
  std::vector<int> shape{};
  std::vector<float> values{};
};

/// An image, and the PNG or JPEG file that it was decoded from, if any, which may hold its colours.
struct Picture {
  GreyImage grey{};
  std::string_view file_bytes{};
  std::string_view bgr{};  ///< Or else three bytes for each pixel, if there are any.
};

/// How an image becomes a network's input: resized to `fitted`, in the top left corner of a grey
/// canvas, with its values multiplied by `gain`.
struct Letterbox {
  InputSize canvas{};
  InputSize fitted{};
  double gain = 1;
  bool red_first = false;
};

/// A neural network, for one thread at a time. Throws std::runtime_error with OpenCV's reason.
class Network {
 public:
  virtual ~Network() = default;
  [[nodiscard]] virtual InputSize input_size() const = 0;
  /// Of a YOLOv8 or YOLO11 head, whose outputs are then those of its last convolutions; else 0.
  [[nodiscard]] virtual int distance_bins() const = 0;

  virtual std::vector<Tensor> run(const Picture& picture, const Letterbox& letterbox) = 0;
};

/// In the module `network`, with OpenCV's dnn.
extern "C" void cairn_load_network(std::string_view onnx, const SizeRequest& size,
                                   std::unique_ptr<Network>& network);

}  // namespace cairn
