#include <spdlog/spdlog.h>

#include <chrono>

#include "engine/module.h"
#include "io/text/atomic_file.h"
#include "nodes/node_types.h"
#include "nodes/outputs/report/floor_plan.h"
#include "nodes/outputs/report/run_log.h"
#include "nodes/outputs/report/view_server.h"

namespace cairn {
namespace {

struct ReportOptions {
  std::filesystem::path path;
  std::filesystem::path floor_plan;
  bool view = false;
  int port = 0;
};

class ReportNode : public Node {
 public:
  static constexpr Input<msg::Odometry> kOdometry{"odometry", "every frame's pose and health"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "the earlier map and the start", true};
  static constexpr Input<msg::Estimate> kEstimate{"estimate", "the map so far", true};
  static constexpr Input<msg::KeyframePoses> kPoses{"keyframe_poses", "the final path", true};
  static constexpr Input<msg::LongTermMap> kMap{"map", "the new map", true};
  static constexpr Input<msg::ObjectPhotos> kPhotos{"photos", "of the objects", true};
  static constexpr Input<msg::ObjectObservations> kObjects{
      "objects", "tells when a photo showed another object", true};
  static constexpr Input<msg::OverlayPicture> kPicture{"picture", "for the live view", true};

  explicit ReportNode(const ReportOptions& options)
      : path_(options.path), floor_plan_(report::floor_plan_json(options.floor_plan)) {
    if (!path_.empty()) prepare_output(path_);
    if (options.view) start_view(options.port);
  }

  ReportNode(const ReportNode&) = delete;
  ReportNode& operator=(const ReportNode&) = delete;

  /// Nodes do not finish when a run fails, but the page shows best what went wrong.
  ~ReportNode() override {
    if (!is_unsaved_ || path_.empty()) return;
    try {
      write_file_atomically(path_, page_of(data()));
    } catch (const std::exception& error) {
      spdlog::warn("no report was written: {}", error.what());
    }
  }

  void process(Tick& tick) override {
    is_unsaved_ = true;
    log(tick, kPrior, kEstimate);
    log_.add_frame(tick.t_ns(), tick.read(kOdometry));
    log(tick, kPhotos, kObjects, kPoses, kMap);
    if (!server_) return;
    if (auto picture = tick.read(kPicture)) {
      server_->publish("/camera.jpg", "image/jpeg", std::move(*picture->mutable_jpeg()));
      has_camera_ = true;
    }
    if (Clock::now() >= next_state_) publish_state();
  }

  void finish(Tick& tick) override {
    log(tick, kPhotos, kObjects, kPoses, kMap);
    is_unsaved_ = false;
    if (path_.empty()) return;
    write_file_atomically(path_, page_of(data()));
    tick.summarize("Report: " + path_.string());
  }

 private:
  using Clock = std::chrono::steady_clock;

  template <class... Messages>
  void log(Tick& tick, const Input<Messages>&... ports) {
    const auto add = [this](auto message) {
      if (message) log_.add(std::move(*message));
    };
    (add(tick.read(ports)), ...);
  }

  [[nodiscard]] report::Json data() const {
    report::Json json = log_.to_json();
    json["title"] =
        path_.empty() ? "Run" : weakly_canonical(absolute(path_)).parent_path().filename().string();
    return json;
  }

  [[nodiscard]] std::string page_of(report::Json content) const {
    if (!floor_plan_.is_null()) content["floor_plan"] = floor_plan_;
    return report::page_with(content);
  }

  void start_view(int port) {
    module_function<decltype(cairn_start_view_server)>("view_server", "cairn_start_view_server")(
        port, server_);
    if (!server_) {
      throw InputError(fmt::format("cannot listen on port {}; give another --view-port", port));
    }
    server_->publish("/", "text/html; charset=utf-8", page_of({{"kind", "live"}}));
    publish_state();
    spdlog::info("Live view: http://127.0.0.1:{}/", server_->port());
  }

  /// However large the map grows, this takes no more than a fiftieth of the time.
  void publish_state() {
    const Clock::time_point start = Clock::now();
    report::Json state = data();
    state["live"] = {{"camera", has_camera_},
                     {"wall_s", std::chrono::duration<double>(start - started_).count()}};
    server_->publish("/state.json", "application/json", report::to_text(state));
    next_state_ = start + std::max<Clock::duration>(std::chrono::milliseconds(250),
                                                    50 * (Clock::now() - start));
  }

  std::filesystem::path path_;
  report::Json floor_plan_;
  report::RunLog log_;
  std::unique_ptr<ViewServer> server_;
  Clock::time_point started_ = Clock::now();
  Clock::time_point next_state_;
  bool has_camera_ = false;
  bool is_unsaved_ = false;
};

}  // namespace

NodeType report_node_type() {
  using N = ReportNode;
  return with_options<N>(
      {.name = "report",
       .help = "Writes the run as one web page, and can serve it live.",
       .inputs = {N::kOdometry.spec(), N::kPrior.spec(), N::kEstimate.spec(), N::kPoses.spec(),
                  N::kMap.spec(), N::kPhotos.spec(), N::kObjects.spec(), N::kPicture.spec()}},
      ParameterTable<ReportOptions>()
          .add("path", &ReportOptions::path, "the HTML file to write, if any")
          .add("floor_plan", &ReportOptions::floor_plan,
               "the YAML file of a picture to lay the map over")
          .add("view", &ReportOptions::view, "serve the page on loopback during the run")
          .add("port", &ReportOptions::port, "for the view; 0 picks a free one",
               {.min = 0, .max = 65535}));
}

}  // namespace cairn
