#include "nodes/detection_ingest/detection_ingest_node.h"

#include <fmt/format.h>

#include "nodes/bags/bag_files.h"
#include "nodes/bags/bag_measurements.h"
#include "nodes/detection_ingest/box_geometry.h"
#include "nodes/detection_ingest/box_timeline.h"
#include "nodes/io/numbers.h"
#include "nodes/io/text_file.h"
#include "schemas/detections.pb.h"
#include "schemas/images.pb.h"
#include "schemas/long_term_map.pb.h"

namespace cairn {
namespace {

struct DetectionIngestOptions {
  std::filesystem::path detections;
  std::filesystem::path input;
  std::string topic;
  double min_confidence = 0.2;
  double time_tolerance_s = 0.01;
};

std::filesystem::path find_detections_file(const DetectionIngestOptions& options) {
  if (!options.detections.empty() || options.input.empty()) return options.detections;
  std::error_code unreadable;
  const std::filesystem::path inside = options.input / "detections.csv";
  if (std::filesystem::exists(inside, unreadable)) return inside;
  const bool in_bag = options.topic.empty() ? bags::is_bag_with_detections(options.input)
                                            : bags::is_bag(options.input);
  return in_bag ? options.input : std::filesystem::path();
}

msg::Detection to_detection(const RecordedBox& box, const std::string& label,
                            const Eigen::AlignedBox2f& pixels) {
  msg::Detection detection;
  detection.set_camera(box.camera);
  detection.set_label(label);
  detection.set_confidence(static_cast<float>(box.confidence));
  detection.set_x_min(pixels.min().x());
  detection.set_y_min(pixels.min().y());
  detection.set_x_max(pixels.max().x());
  detection.set_y_max(pixels.max().y());
  return detection;
}

class DetectionIngestNode : public Node {
 public:
  static constexpr Input<msg::FrameInfo> kInfo{"info", "the frame that boxes are wanted for"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "the classes to keep"};
  static constexpr Output<msg::Detections> kBoxes{"boxes", "the frame's boxes"};

  explicit DetectionIngestNode(const DetectionIngestOptions& options)
      : options_(options), file_(find_detections_file(options)), timeline_(load_boxes()) {}

  void process(Tick& tick) override {
    if (file_.empty()) return;
    if (const auto prior = tick.read(kPrior)) {
      for (const auto& known : prior->classes()) labels_[lower_case(known.label())] = known.label();
    }
    const auto info = tick.read(kInfo);
    if (!info) return;
    first_frame_ns_ = std::min(first_frame_ns_, tick.t_ns());
    const auto tolerance_ns = static_cast<std::int64_t>(options_.time_tolerance_s * 1e9);
    msg::Detections detections;
    for (const RecordedBox& box : timeline_.match(tick.t_ns(), tolerance_ns)) {
      tick.count(admit(box, info->calibration(), detections), 1);
    }
    kept_ += detections.boxes_size();
    tick.write(kBoxes, detections);
  }

  void finish(Tick& tick) override {
    if (file_.empty()) {
      tick.summarize("No detections: this run is plain visual SLAM and adds no objects.");
      return;
    }
    tick.count("boxes_without_frame", static_cast<std::int64_t>(without_frame()));
    for (const std::string& line : bag_warnings_) tick.warn(line);
    tick.summarize(summary());
    if (kept_ == 0 && first_frame_ns_ <= tick.t_ns()) {
      tick.warn(fmt::format("no box of {} was used: {}", file_.string(), why_none(tick.t_ns())));
    }
  }

 private:
  std::vector<RecordedBox> load_boxes() {
    if (file_.empty()) return {};
    if (!bags::is_bag(file_)) return read_detections(file_);
    bags::Bag bag(file_);
    std::vector<RecordedBox> boxes = read_bag_detections(bag, options_.topic);
    if (file_ != options_.input) bag_warnings_ = bag.warnings();  // The source reports its own.
    return boxes;
  }

  /// Adds `box` to `detections` if it is usable. Returns the counter that it belongs to.
  std::string_view admit(const RecordedBox& box, const msg::Calibration& calibration,
                         msg::Detections& detections) {
    const auto label = labels_.find(lower_case(box.label));
    if (label == labels_.end()) {
      ++without_prior_[lower_case(box.label)];
      return "boxes_without_prior";
    }
    if (box.confidence < options_.min_confidence) {
      ++unconfident_;
      return "boxes_low_confidence";
    }
    const std::optional<Eigen::AlignedBox2d> pixels = rectified_box(box, calibration);
    if (!pixels) {
      ++outside_;
      return "boxes_outside_image";
    }
    *detections.add_boxes() = to_detection(box, label->second, pixels->cast<float>());
    return "boxes_kept";
  }

  [[nodiscard]] std::size_t without_frame() const { return timeline_.size() - timeline_.matched(); }

  [[nodiscard]] std::string summary() const {
    std::vector<std::string> ignored;
    const auto add = [&](std::size_t count, std::string_view reason) {
      if (count > 0) ignored.push_back(fmt::format("{} {}", count, reason));
    };
    add(without_frame(), "at no frame's time");
    add(unconfident_, "of low confidence");
    add(outside_, "empty or outside the images");
    for (const auto& [label, count] : without_prior_) add(count, excerpt(label) + " (no prior)");
    return fmt::format("Boxes: {} kept{}{}.", kept_, ignored.empty() ? "" : "; ignored ",
                       fmt::join(ignored, ", "));
  }

  [[nodiscard]] std::string why_none(std::int64_t last_frame_ns) const {
    if (timeline_.size() == 0) return "it holds none";
    if (timeline_.matched() == 0) {
      return fmt::format(
          "none matches a frame in time. Boxes span {} to {} s and frames {} to {} s; put both on "
          "one clock, or raise time_tolerance_s",
          format_seconds(timeline_.first_ns()), format_seconds(timeline_.last_ns()),
          format_seconds(first_frame_ns_), format_seconds(last_frame_ns));
    }
    if (!without_prior_.empty()) return "choose priors for its classes with --classes";
    return "check min_confidence, the camera numbers and the image size";
  }

  DetectionIngestOptions options_;
  std::filesystem::path file_;
  std::set<std::string> bag_warnings_;
  BoxTimeline timeline_;
  std::map<std::string, std::string> labels_;  // From lower case to the priors' spelling.
  std::int64_t first_frame_ns_ = INT64_MAX;
  std::size_t kept_ = 0;
  std::size_t unconfident_ = 0;
  std::size_t outside_ = 0;
  std::map<std::string, std::size_t> without_prior_;
};

}  // namespace

NodeType detection_ingest_node_type() {
  using Options = DetectionIngestOptions;
  return with_options<DetectionIngestNode>(
      {.name = "detection_ingest",
       .help = "Matches a file of 2D boxes to the frames, and keeps the classes that have priors.",
       .inputs = {DetectionIngestNode::kInfo.spec(), DetectionIngestNode::kPrior.spec()},
       .outputs = {DetectionIngestNode::kBoxes.spec()}},
      ParameterTable<Options>()
          .add("detections", &Options::detections, "2D boxes from any detector, a CSV file")
          .add("input", &Options::input,
               "a folder whose detections.csv is used if no file is given")
          .add("topic", &Options::topic, "a bag's boxes, if several topics fit")
          .add("min_confidence", &Options::min_confidence, "less confident boxes are ignored",
               {.min = 0, .max = 1})
          .add("time_tolerance_s", &Options::time_tolerance_s,
               "how far a box's time may lie from its frame's",
               {.min = 0, .max = 10, .unit = "s"}));
}

}  // namespace cairn
