#include "core/estimation/yaw_search.h"

#include <complex>
#include <numbers>
#include "core/estimation/graph_problem.h"

namespace cairn {
namespace {

bool is_elongated(const ShapePrior& shape) {
  constexpr double kMinRatio = 1.3;
  return shape.is_size_unknown ||
         shape.extents_m.head<2>().maxCoeff() > kMinRatio * shape.extents_m.head<2>().minCoeff();
}

}  // namespace

double yaw_of_way(const FactorGraph& graph, const Object& object) {
  // At four times the angle, directions that are square to each other add up.
  std::complex<double> sum;
  Eigen::Vector2d whole = Eigen::Vector2d::Zero();
  for (const BoxObservation& box : object.boxes) {
    const Keyframe& keyframe = graph.keyframes[box.keyframe];
    if (box.keyframe == 0 || keyframe.after_loss) continue;
    const Eigen::Vector2d step = (keyframe.map_from_body.translation() -
                                  graph.keyframes[box.keyframe - 1].map_from_body.translation())
                                     .head<2>();
    sum += std::polar(step.norm(), 4 * std::atan2(step.y(), step.x()));
    whole = step;
  }
  const double last = std::atan2(whole.y(), whole.x());
  return last + std::remainder(std::arg(sum) / 4 - last, std::numbers::pi / 2);
}

void choose_yaw(FactorGraph& graph, ObjectId id) {
  constexpr double kCostOfStandingAcross = 1;
  Object& object = graph.objects.at(id);
  if (!object.shape || !is_elongated(*object.shape)) return;
  const Ellipsoid start = object.ellipsoid;
  const Eigen::Vector3d extents_m =
      object.shape->is_size_unknown ? start.extents() : object.shape->extents_m;
  const double way_yaw = yaw_of_way(graph, object);
  Ellipsoid best = start;
  double best_cost = std::numeric_limits<double>::infinity();
  for (const double eighths : {0, 2, 1, 3}) {
    object.ellipsoid =
        Ellipsoid::upright(start.centre(), way_yaw + eighths * std::numbers::pi / 4, extents_m);
    GraphProblem problem(graph, {.objects = {id}});
    problem.clear_outliers();
    double cost = problem.solve({.function_tolerance = 1e-2, .max_iterations = 6}).cost;
    problem.write_back();
    cost += kCostOfStandingAcross * std::pow(std::sin(object.ellipsoid.yaw() - way_yaw), 2);
    if (cost < best_cost) {
      best_cost = cost;
      best = object.ellipsoid;
    }
  }
  object.ellipsoid = best;
}

}  // namespace cairn
