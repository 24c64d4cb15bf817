#include <fmt/format.h>

#include "io/detections/class_names.h"
#include "io/text/code_pages.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"
#include "nodes/detection/box_file.h"
#include "nodes/node_types.h"
#include "schemas/detections.pb.h"
#include "schemas/images.pb.h"
#include "schemas/long_term_map.pb.h"

namespace cairn {
namespace {

struct DetectionIngestOptions : BoxFileOptions {
  double min_confidence = 0.2;
};

class DetectionIngestNode : public Node {
 public:
  static constexpr Input<msg::FrameInfo> kInfo{"info", "the frame that boxes are wanted for"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "the classes to keep"};
  static constexpr Input<msg::RecordedFrame> kFrames{"frames", "gives the images' names", true};
  static constexpr Input<msg::Detections> kDetected{"detected", "a detector node's boxes", true};
  static constexpr Input<msg::Detections> kReceived{"received", "boxes from another process", true};
  static constexpr Output<msg::Detections> kBoxes{"boxes", "the frame's boxes"};

  explicit DetectionIngestNode(const DetectionIngestOptions& options)
      : options_(options), file_(options) {
    if (!options.class_names.empty()) class_names_ = read_class_names(options.class_names);
  }

  void process(Tick& tick) override {
    if (const auto prior = tick.read(kPrior)) {
      for (const auto& known : prior->classes()) labels_[lower_case(known.label())] = known.label();
    }
    std::optional<msg::Detections> offered = tick.read(kDetected);
    if (!offered) offered = file_.boxes_at(tick, kInfo, kFrames);
    if (auto received = tick.read(kReceived)) {
      name_classes(*received);
      received->MergeFrom(offered.value_or(msg::Detections()));
      offered = std::move(received);
    }
    if (!offered) return;
    looked_ = true;
    msg::Detections detections;
    for (const msg::Detection& box : offered->boxes())
      tick.count(is_timely(box, tick) ? admit(box, detections) : "boxes_without_frame", 1);
    kept_ += detections.boxes_size();
    tick.write(kBoxes, detections);
  }

  void finish(Tick& tick) override {
    const std::filesystem::path& origin = file_.path().empty() ? options_.detector : file_.path();
    if (origin.empty() && !looked_) {
      tick.summarize("No detections: this run is plain visual SLAM and adds no objects.");
      return;
    }
    tick.count("boxes_without_frame", static_cast<std::int64_t>(without_frame()));
    for (const std::string& line : file_.warnings()) tick.warn(line);
    if (const std::size_t loose = file_.schedule().matched_loosely(); loose > 0) {
      tick.warn(fmt::format(
          "{} boxes of {} have times between the frames, and went to the nearest one; give each "
          "box its own image's time or number, or put both on one clock with time_offset_s",
          loose, origin.string()));
    }
    tick.summarize(summary());
    if (const std::string video = file_.schedule().video_name(); !video.empty()) {
      tick.summarize(
          fmt::format("Labels: {} is taken as the first frame's, as Ultralytics counts a video's; "
                      "if they count from 0, set frame_offset=1.",
                      excerpt(video + "1")));
    }
    if (kept_ == 0 && looked_) {
      tick.warn(fmt::format("no box of {} was used: {}",
                            origin.empty() ? "the detector" : origin.string(), why_none()));
    }
  }

 private:
  void name_classes(msg::Detections& detections) {
    for (msg::Detection& box : *detections.mutable_boxes()) {
      const double number = parse_number(box.label()).value_or(-1);
      if (number >= 0 && number < static_cast<double>(class_names_.size()))
        box.set_label(class_names_[static_cast<std::size_t>(number)]);
    }
  }

  /// A live run cannot wait for its end to say that the two clocks differ.
  bool is_timely(const msg::Detection& box, Tick& tick) {
    constexpr double kOldestS = 2;
    constexpr double kNewestS = -1;
    const double age_s =
        1e-9 * (static_cast<double>(tick.t_ns()) - static_cast<double>(box.t_ns()));
    if (!box.has_t_ns() || (age_s <= kOldestS && age_s >= kNewestS)) return true;
    if (untimely_++ == 0) {
      tick.warn(
          fmt::format("a box of {} s came with the frame of {} s, and is ignored; stamp boxes with "
                      "their image's time, and send them within {} s",
                      format_seconds(box.t_ns()), format_seconds(tick.t_ns()), kOldestS));
    }
    return false;
  }

  /// Adds `box` to `detections` if it is usable. Returns the counter that it belongs to.
  std::string_view admit(const msg::Detection& box, msg::Detections& detections) {
    auto label = labels_.find(lower_case(box.label()));
    for (const std::string& reading : possible_readings(box.label())) {
      if (label == labels_.end()) label = labels_.find(lower_case(reading));
    }
    if (label == labels_.end()) {
      constexpr std::size_t kMaxNamed = 200;  // Another process may send any names, for months.
      const std::string name = lower_case(box.label());
      ++without_prior_[without_prior_.size() < kMaxNamed || without_prior_.contains(name) ? name
                                                                                          : "..."];
      return "boxes_without_prior";
    }
    if (box.confidence() < static_cast<float>(options_.min_confidence)) {
      ++unconfident_;
      return "boxes_low_confidence";
    }
    if (box.x_max() <= box.x_min()) {
      ++outside_;
      return "boxes_outside_image";
    }
    msg::Detection& kept = *detections.add_boxes();
    kept = box;
    kept.set_label(label->second);
    return "boxes_kept";
  }

  [[nodiscard]] std::size_t without_frame() const {
    return file_.schedule().size() - file_.schedule().matched();
  }

  [[nodiscard]] std::string summary() const {
    std::vector<std::string> ignored;
    const auto add = [&](std::size_t count, std::string_view reason) {
      if (count > 0) ignored.push_back(fmt::format("{} {}", count, reason));
    };
    add(without_frame() + untimely_, "at no frame's time");
    add(unconfident_, "of low confidence");
    add(outside_, "empty or outside the images");
    for (const auto& [label, count] : without_prior_) add(count, excerpt(label) + " (no prior)");
    return fmt::format("Boxes: {} kept{}{}.", kept_, ignored.empty() ? "" : "; ignored ",
                       fmt::join(ignored, ", "));
  }

  [[nodiscard]] std::string why_none() const {
    if (untimely_ > 0) return "their times are not those of the images";
    if (file_.schedule().size() == 0 && without_prior_.empty() && unconfident_ == 0)
      return "it has none";
    if (file_.schedule().size() > 0 && file_.schedule().matched() == 0)
      return file_.schedule().why_none_matched();
    if (!without_prior_.empty() && parse_number(without_prior_.begin()->first)) {
      return "its classes are numbers; name them with --class-names";
    }
    if (!without_prior_.empty()) return "choose priors for its classes with --classes";
    return "check min_confidence, the camera numbers and the image size";
  }

  DetectionIngestOptions options_;
  BoxFile file_;
  std::vector<std::string> class_names_;
  std::map<std::string, std::string> labels_;  // From lower case to the priors' spelling.
  bool looked_ = false;
  std::size_t kept_ = 0;
  std::size_t unconfident_ = 0;
  std::size_t outside_ = 0;
  std::size_t untimely_ = 0;
  std::map<std::string, std::size_t> without_prior_;
};

}  // namespace

NodeType detection_ingest_node_type() {
  using Options = DetectionIngestOptions;
  return with_options<DetectionIngestNode>(
      {.name = "detection_ingest",
       .help = "Matches a file of 2D boxes to the frames, and keeps the classes that have priors.",
       .inputs = {DetectionIngestNode::kInfo.spec(), DetectionIngestNode::kPrior.spec(),
                  DetectionIngestNode::kFrames.spec(), DetectionIngestNode::kDetected.spec(),
                  DetectionIngestNode::kReceived.spec()},
       .outputs = {DetectionIngestNode::kBoxes.spec()}},
      box_file_parameters<Options>().add("min_confidence", &Options::min_confidence,
                                         "less confident boxes are ignored", {.min = 0, .max = 1}));
}

}  // namespace cairn
