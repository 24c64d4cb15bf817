#include "nodes/sources/restart.h"

#include <fmt/format.h>
#include "core/mapping/site_prior.h"
#include "engine/errors.h"
#include "io/text/last_pose_file.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/map_file.h"

namespace cairn {
namespace {

void start_near(const LastPose& last, msg::SitePrior& prior) {
  constexpr double kUnseenS = 2;  // From the last save until the robot has stopped.
  constexpr double kTurnRadPerM = 0.1;
  const double rolled_m = last.speed_m_per_s * kUnseenS;
  const Eigen::Matrix<double, 6, 1> variances = last.covariance.diagonal();
  *prior.mutable_map_from_start() = to_message(last.map_from_body);
  prior.set_start_given(true);
  prior.set_start_unknown(false);
  prior.set_start_sigma_m(
      std::hypot(std::sqrt(variances.tail<3>().maxCoeff()), SitePrior::kGivenSigmaM, rolled_m));
  prior.set_start_sigma_rad(std::hypot(std::sqrt(variances.head<3>().maxCoeff()),
                                       SitePrior::kGivenSigmaRad, kTurnRadPerM * rolled_m));
}

}  // namespace

void resume_map(const RestartFiles& files, msg::SitePrior& prior, RestartNotes& notes) {
  std::error_code absent;
  if (exists(files.own_map, absent)) {
    msg::LongTermMap own = read_map(files.own_map);
    if (own.objects_size() >= kFewestObjectsToResume) {
      notes.summary.push_back(
          fmt::format("Resumed {}, with {} objects{}.", files.own_map.string(), own.objects_size(),
                      prior.map().objects().empty() ? "" : ", in place of --map"));
      *prior.mutable_map() = std::move(own);
    } else if (!own.objects().empty()) {
      notes.warnings.push_back(
          fmt::format("{} has only {} objects, too few to find the robot by; it is replaced once "
                      "this run has mapped as many",
                      files.own_map.string(), own.objects_size()));
    }
  }
}

void resume_start(const RestartFiles& files, msg::SitePrior& prior, RestartNotes& notes) {
  std::error_code absent;
  // Without a map, this run defines the frame, and starts as a first one does.
  if (prior.map().objects().empty() || !exists(files.last_pose, absent)) return;
  LastPose last;
  try {
    last = read_last_pose(files.last_pose);
  } catch (const InputError& error) {
    notes.warnings.push_back(fmt::format("{}; the start counts as unknown", error.what()));
  }
  if (last.is_in_map) {
    start_near(last, prior);
  } else {
    prior.clear_map_from_start();
    prior.set_start_given(false);
    prior.set_start_unknown(true);
  }
}

}  // namespace cairn
