#include "core/mapping/places/place_search.h"

#include <gtest/gtest.h>

#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

constexpr double kSightM = 12;

/// Trees and posts along both sides of a road on the x axis, `jitter_m` off a regular spacing.
std::vector<Landmark> avenue(std::mt19937& random, double jitter_m) {
  std::vector<Landmark> landmarks;
  for (ObjectId id = 0; id < 60; ++id) {
    const Eigen::Vector3d jitter = random_vector(random, jitter_m);
    const Eigen::Vector3d centre(4.0 * id + jitter.x(), (id % 2 == 0 ? 3.5 : -3.5) + jitter.y() / 2,
                                 0);
    landmarks.push_back(make_landmark(id, id % 3 == 0 ? "post" : "tree",
                                      Ellipsoid::upright(centre, 0, {0.4, 0.4, 3}),
                                      0.02 * Eigen::Matrix3d::Identity(), 0.002));
  }
  return landmarks;
}

/// A robot that has passed `count` objects from number 20 on, and believes them moved by `error`.
PlaceQuery passing(const std::vector<Landmark>& road, int count, const Pose& error,
                   std::mt19937& random) {
  std::vector<PassedObject> passed;
  for (Landmark landmark : std::span(road).subspan(20, count)) {
    const double along_m = 4.0 * landmark.id;
    landmark.centre = error * (landmark.centre + random_vector(random, 0.08));
    passed.push_back({landmark, error * Eigen::Translation3d(along_m - 5, 0, 0), along_m});
  }
  PlaceQuery query;
  query.origin = passed[0].landmark.centre;
  query.may_be_anywhere = true;
  for (const PassedObject& object : passed) {
    query.seen.push_back({object.landmark,
                          object.map_from_viewpoint.translation(),
                          {},
                          estimate_clutter(object, passed, kSightM)});
  }
  return query;
}

Place best_place(const PlaceQuery& query, const std::vector<Landmark>& map) {
  return search_place_thoroughly(query, LandmarkIndex(map)).place.value_or(Place());
}

Pose turned_and_shifted(double heading_rad, const Eigen::Vector3d& shift) {
  return Eigen::Translation3d(shift) * Eigen::AngleAxisd(heading_rad, Eigen::Vector3d::UnitZ());
}

int count_right_matches(const PlaceQuery& query, const Place& place) {
  return static_cast<int>(std::ranges::count_if(place.matches, [&](const Place::Match& match) {
    return match.probability > 0.85 && match.landmark == query.seen[match.seen].landmark.id;
  }));
}

void believe(PlaceQuery& query, double sigma_m, double sigma_rad) {
  query.may_be_anywhere = false;
  query.drift_to = [=](int, const Landmark&) {
    return Drift{.other = isotropic_covariance(sigma_m, sigma_rad)};
  };
}

TEST(PlaceSearch, FindsThePoseDespiteAStrayObject) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    const std::vector<Landmark> map = avenue(random, 1.5);
    const Pose error = turned_and_shifted(seed, {90, 1, 0.3});
    PlaceQuery query = passing(map, 10, error, random);
    query.seen[4].landmark.centre.y() += 9;
    const Place place = best_place(query, map);
    EXPECT_LT(place.false_probability, 1e-5) << seed;
    ASSERT_EQ(count_right_matches(query, place), 9) << seed;
    const Eigen::Vector3d middle = map[25].centre;
    EXPECT_LT((place.matches[4].correction * error * middle - middle).norm(), 0.3) << seed;
  }
}

TEST(PlaceSearch, IsWrongInOtherMapsNoMoreOftenThanItSays) {
  constexpr int kTrials = 300;
  std::map<double, int> below{{0.1, 0}, {0.01, 0}, {1e-4, 0}};
  std::mt19937 random(1);
  for (int trial = 0; trial < kTrials; ++trial) {
    const PlaceQuery query = passing(avenue(random, 1.5), 10, Pose::Identity(), random);
    const double said = best_place(query, avenue(random, 1.5)).false_probability;
    for (auto& [level, count] : below) count += static_cast<int>(said < level);
  }
  for (const auto& [level, count] : below) EXPECT_LE(count, level * kTrials) << level;
}

TEST(PlaceSearch, FindsARobotWhosePitchAndRollHaveDrifted) {
  std::mt19937 random(1);
  const std::vector<Landmark> map = avenue(random, 1.5);
  const Pose tilt(Eigen::AngleAxisd(0.09, Eigen::Vector3d(0.6, 0.8, 0)));
  const PlaceQuery query = passing(map, 10, tilt, random);
  const Place place = best_place(query, map);
  ASSERT_EQ(count_right_matches(query, place), 10);
  EXPECT_LT(rotation_angle(place.matches[0].correction * tilt), 0.025);
}

TEST(PlaceSearch, NamesNoPlaceAmongThousandsOfContenders) {
  std::mt19937 random(1);
  const std::vector<Landmark> road = avenue(random, 0);
  std::vector<Landmark> map;
  for (int row = 0; row < 4; ++row) {
    for (Landmark landmark : road) {
      landmark.id = static_cast<ObjectId>(map.size());
      landmark.centre.y() += 14 * row;
      map.push_back(landmark);
    }
  }
  PlaceQuery query = passing(road, 10, Pose::Identity(), random);
  int weighed = 0;
  query.expected = [&](const Pose& /*correction*/) {
    ++weighed;
    return std::vector<const Landmark*>();
  };
  EXPECT_FALSE(search_place_thoroughly(query, LandmarkIndex(map)).place);
  EXPECT_EQ(weighed, 5001);  // Once for the belief.
}

TEST(PlaceSearch, StaysUnsureInARegularAvenue) {
  std::mt19937 random(1);
  const std::vector<Landmark> map = avenue(random, 0);
  EXPECT_GT(best_place(passing(map, 20, Pose::Identity(), random), map).false_probability, 0.5);
}

TEST(PlaceSearch, ManyCopiesOfAPlaceTogetherRivalTheBelief) {
  std::mt19937 random(1);
  std::vector<Landmark> map = avenue(random, 1.5);
  PlaceQuery query = passing(map, 14, Pose::Identity(), random);
  believe(query, 0.2, 0.002);
  query.may_be_anywhere = true;
  EXPECT_LT(best_place(query, map).false_probability, 1e-9);
  for (ObjectId id = 60; id < 60 * 100; ++id) {
    Landmark copy = map[id - 60];
    copy.id = id;
    copy.centre += Eigen::Vector3d(300, 0, 0);
    map.push_back(copy);
  }
  EXPECT_GT(best_place(query, map).false_probability, 1e-7);
}

TEST(PlaceSearch, NeedsFewObjectsOnlyWhereTheBeliefLeavesNoRival) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    std::mt19937 random(seed);
    const std::vector<Landmark> map = avenue(random, 1.5);
    PlaceQuery query = passing(map, 4, turned_and_shifted(0, {1.2, -0.8, 0.3}), random);
    EXPECT_GT(best_place(query, map).false_probability, 1e-3) << seed;
    believe(query, 1, 0.02);
    const Place place = best_place(query, map);
    EXPECT_LT(place.false_probability, 1e-3) << seed;
    EXPECT_TRUE(place.is_jump);
    EXPECT_EQ(count_right_matches(query, place), 4) << seed;
  }
}

TEST(PlaceSearch, LeavesAnObjectBetweenTwoLandmarksUndecided) {
  std::mt19937 random(1);
  std::vector<Landmark> map = avenue(random, 1.5);
  PlaceQuery query = passing(map, 5, Pose::Identity(), random);
  believe(query, 0.05, 0.001);
  map.push_back(map[22]);
  map.back().id = 99;
  map[22].centre.x() = query.seen[2].landmark.centre.x() - 0.2;
  map.back().centre.x() = query.seen[2].landmark.centre.x() + 0.2;
  const Place place = best_place(query, map);
  EXPECT_TRUE(place.was_known);
  EXPECT_EQ(count_right_matches(query, place), 4);
  EXPECT_NEAR(place.matches.at(2).probability, 0.5, 0.2);
}

TEST(PlaceSearch, CountsWhatShouldHaveBeenSeenAgainstAPlace) {
  std::mt19937 random(2);
  const std::vector<Landmark> map = avenue(random, 1.5);
  const LandmarkIndex reference(map);
  PlaceQuery query = passing(map, 6, Pose::Identity(), random);
  const auto false_probability = [&] {
    return search_place_thoroughly(query, reference).place.value_or(Place()).false_probability;
  };
  const double without_misses = false_probability();
  query.expected = [&](const Pose&) {
    std::vector<const Landmark*> unseen;
    for (const Landmark& tree : reference.of_class("tree").first(8)) unseen.push_back(&tree);
    return unseen;
  };
  EXPECT_GT(false_probability(), 100 * without_misses);
}

TEST(PlaceSearch, DoesNotDependOnTheFrame) {
  for (unsigned seed = 0; seed < 5; ++seed) {
    std::vector<Place> places;
    for (const Pose& frame : {Pose::Identity(), turned_and_shifted(seed + 1, {6e5, -3e6, 150})}) {
      std::mt19937 random(seed);
      std::vector<Landmark> map = avenue(random, 1.5);
      PlaceQuery query = passing(map, 5, frame * turned_and_shifted(0, {1, 0.5, 0}), random);
      believe(query, 1, 0.02);
      query.may_be_anywhere = true;
      for (Landmark& landmark : map) landmark.centre = frame * landmark.centre;
      places.push_back(best_place(query, map));
    }
    EXPECT_NEAR(std::log(places[0].false_probability), std::log(places[1].false_probability), 1e-3);
    ASSERT_EQ(places[0].matches.size(), places[1].matches.size());
    for (std::size_t i = 0; i < places[0].matches.size(); ++i) {
      EXPECT_EQ(places[0].matches[i].landmark, places[1].matches[i].landmark);
    }
  }
}

TEST(Clutter, IsDenserWhereObjectsAreCloseAlikeOrEvenlySpaced) {
  const auto middle_of_row = [](double spacing_m, double unevenness_m, double height_step) {
    std::vector<PassedObject> row;
    for (int i = 0; i < 21; ++i) {
      const double x = spacing_m * i + unevenness_m * std::sin(i * i);
      const Ellipsoid post = Ellipsoid::upright({x, 3, 0}, 0, {0.3, 0.3, 3 + height_step * i});
      row.push_back({make_landmark(i, "post", post, 0.01 * Eigen::Matrix3d::Identity(), 1e-4),
                     Pose(Eigen::Translation3d(x, 0, 0)), x});
    }
    return estimate_clutter(row[10], row, kSightM);
  };
  const Clutter usual = middle_of_row(10, 4, 0);
  EXPECT_GT(middle_of_row(3, 1.4, 0).of_centre, usual.of_centre + 0.5);
  EXPECT_GT(middle_of_row(10, 0, 0).of_centre, usual.of_centre + 0.5);
  EXPECT_LT(middle_of_row(10, 4, 0.5).of_height, usual.of_height - 1);
}

}  // namespace
}  // namespace cairn
