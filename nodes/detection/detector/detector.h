#pragma once

#include <filesystem>
#include <mutex>
#include <string>

#include <map>
#include "nodes/detection/detector/yolo_output.h"

namespace cairn {

struct DetectorOptions {
  std::filesystem::path model{};
  std::string class_names{};  ///< See `read_class_names`; COCO's if empty.
  double min_confidence = 0.3;
  double max_overlap = 0.45;
  int input_size = 640;  ///< For a model that takes any size.
};

/// Finds objects with a YOLO model. Several threads may use it at once.
class Detector {
 public:
  /// Tries the model on a blank image. Throws InputError if it is unusable.
  explicit Detector(DetectorOptions options);

  /// In pixels of `picture`, and inside it.
  std::vector<FoundBox> detect(const Picture& picture);

  [[nodiscard]] const std::string& class_name(int number) const { return class_names_.at(number); }

 private:
  /// An input size at which the model runs, and what it then gives.
  struct Canvas {
    InputSize size{};
    YoloLayout layout{};
  };

  [[nodiscard]] std::unique_ptr<Network> load_network(const SizeRequest& size) const;
  Tensor run(const Picture& picture, const Letterbox& letterbox);
  /// The smallest that holds an image of that size. The network's time grows with its area.
  Canvas canvas_for(InputSize fitted);
  std::optional<Canvas> try_canvas(InputSize size);

  DetectorOptions options_;
  std::string onnx_;
  std::vector<std::string> class_names_;
  Canvas exported_;
  std::mutex canvas_mutex_;
  std::map<std::pair<int, int>, Canvas> canvases_;  ///< By the size of the fitted image.
  std::mutex idle_mutex_;
  std::vector<std::unique_ptr<Network>> idle_;  ///< As many as have run at once.
};

}  // namespace cairn
