#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <fstream>
#include <system_error>

#include "io/text/atomic_file.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"
#include "io/text/trajectory_file.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/outputs/live_pose.h"
#include "schemas/images.pb.h"

namespace cairn {
namespace {

struct PoseOutputOptions {
  std::filesystem::path path;
  bool print = false;
  bool waits_for_reader = true;
};

std::string pose_json_fields(const msg::Pose& pose) {
  return fmt::format(
      R"("x":{:.6f},"y":{:.6f},"z":{:.6f},"qx":{:.9f},"qy":{:.9f},"qz":{:.9f},"qw":{:.9f})",
      pose.x(), pose.y(), pose.z(), pose.qx(), pose.qy(), pose.qz(), pose.qw());
}

std::string pose_json_line(std::int64_t t_ns, const msg::LivePose& live) {
  return fmt::format(R"({{"t":{},"state":"{}",{},"placed":"{}","covariance":[{:.8g}],)"
                     R"("velocity":[{:.6f}],"map_from_odom":{{{}}},"odom_from_body":{{{}}}}}{})",
                     format_seconds(t_ns), lower_case(msg::LivePose::State_Name(live.state())),
                     pose_json_fields(live.map_from_body()), msg::Placed_Name(live.placed()),
                     fmt::join(live.covariance(), ","), fmt::join(live.velocity(), ","),
                     pose_json_fields(live.map_from_odom()),
                     pose_json_fields(live.odom_from_body()), '\n');
}

class PoseOutputNode : public Node {
 public:
  static constexpr Input<msg::Odometry> kOdometry{"odometry", "every frame's pose"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "where the deployment starts", true};
  static constexpr Input<msg::FrameInfo> kInfo{"info", "poses are printed if it is live", true};
  static constexpr Input<msg::Estimate> kEstimate{"estimate", "corrects the odometry", true};
  static constexpr Output<msg::LivePose> kPose{"pose", "for every frame, tracking or lost"};

  explicit PoseOutputNode(const PoseOutputOptions& options)
      : path_(options.path), print_(options.print), waits_for_reader_(options.waits_for_reader) {
    if (!path_.empty()) prepare_output(path_);
  }

  void process(Tick& tick) override {
    if (const auto info = tick.sequence() == 0 ? tick.read(kInfo) : std::nullopt) {
      print_ |= info->is_live();
      waits_for_reader_ &= !info->is_live();
    }
    if (const auto prior = tick.read(kPrior)) filter_.start(*prior);
    if (const auto estimate = tick.read(kEstimate)) {
      filter_.correct(*estimate);
      is_placement_stated_ = estimate->placed() != msg::unstated;
    }
    const msg::LivePose pose = filter_.advance(tick.t_ns(), tick.read(kOdometry));
    tick.write(kPose, pose);
    confirmed_ += pose.placed() == msg::confirmed ? 1 : 0;
    if (print_) print(tick, pose_json_line(tick.t_ns(), pose));
    // Without an optimiser that says so, no pose after a loss would ever count as placed.
    const bool is_adrift =
        pose.placed() == msg::no && is_placement_stated_ && tick.connected(kEstimate.name);
    if ((pose.state() == msg::LivePose::TRACKING || pose.state() == msg::LivePose::WEAK) &&
        !is_adrift)
      append(format_tum_line({tick.t_ns(), from_message(pose.map_from_body())}));
  }

  void finish(Tick& tick) override {
    append("");
    if (!print_ || tick.sequence() == 0) return;
    tick.summarize(fmt::format("Poses: {} of {} were confirmed when they were given.", confirmed_,
                               tick.sequence()));
  }

 private:
  /// A reader that has stopped is waited for once, and must not hold up the map or the run's end.
  bool has_room_for_line(Tick& tick) {
    constexpr int kPatienceMs = 1000;
    pollfd output{STDOUT_FILENO, POLLOUT, 0};
    const bool is_stalled = poll(&output, 1, is_reader_stalled_ ? 0 : kPatienceMs) == 0;
    if (is_stalled && !is_reader_stalled_)
      tick.warn("standard output is not being read; poses are not printed until it is");
    if (is_stalled) tick.count("poses_not_printed", 1);
    is_reader_stalled_ = is_stalled;
    return !is_stalled;
  }

  void print(Tick& tick, const std::string& line) {
    if (!waits_for_reader_ && !has_room_for_line(tick)) return;
    print_ = std::fputs(line.c_str(), stdout) >= 0 && std::fflush(stdout) == 0;
    if (!print_) tick.warn("cannot write to standard output; going on without printing poses");
  }

  void append(std::string_view text) {
    if (path_.empty()) return;
    // Opened late, so that a run refused for bad input leaves the previous run's file alone.
    if (!file_.is_open()) file_.open(path_);
    if (file_ << text << std::flush) return;
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(), "cannot write " + path_.string());
  }

  std::filesystem::path path_;
  bool print_;
  bool waits_for_reader_;
  bool is_reader_stalled_ = false;
  bool is_placement_stated_ = true;
  std::uint64_t confirmed_ = 0;
  std::ofstream file_;
  LivePoseFilter filter_;
};

}  // namespace

NodeType pose_output_node_type() {
  return with_options<PoseOutputNode>(
      {.name = "pose_output",
       .help = "Streams each frame's pose in the map, as it is known when the frame arrives.",
       .inputs = {PoseOutputNode::kOdometry.spec(), PoseOutputNode::kPrior.spec(),
                  PoseOutputNode::kEstimate.spec(), PoseOutputNode::kInfo.spec()},
       .outputs = {PoseOutputNode::kPose.spec()}},
      ParameterTable<PoseOutputOptions>()
          .add("path", &PoseOutputOptions::path, "the TUM file to write, if any")
          .add("print", &PoseOutputOptions::print, "also write JSON lines to standard output")
          .add("waits_for_reader", &PoseOutputOptions::waits_for_reader,
               "otherwise lines are left out while nobody reads them"));
}

}  // namespace cairn
