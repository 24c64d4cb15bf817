#pragma once

#include <gmock/gmock.h>

#include <iomanip>
#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/cli/program.h"

namespace cairn::test {

/// Drives the real program in a scratch folder. Commands are split at spaces, except in 'quotes'.
class EndToEnd : public testing::Test {
 protected:
  static std::vector<std::string> words_of(const std::string& command) {
    std::istringstream stream(command);
    std::vector<std::string> words;
    for (std::string word; stream >> std::quoted(word, '\'');) words.push_back(word);
    return words;
  }

  [[nodiscard]] Outcome attempt(const std::string& command) const {
    return run_cairn(folder_, words_of(command));
  }

  /// Ends the test unless the command succeeds.
  void cairn(const std::string& command) {
    const Outcome outcome = attempt(command);
    if (outcome.status != 0) throw std::runtime_error("cairn " + command + ": " + outcome.err);
    printed_ = outcome.out;
  }

  void expect_refusal(const std::string& command, const std::string& message) const {
    const Outcome outcome = attempt(command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, testing::HasSubstr(message));
  }

  nlohmann::json eval(const std::string& arguments) {
    cairn("eval " + arguments + " --json");
    return nlohmann::json::parse(printed_);
  }

  /// The objects of the map in the folder `results`.
  nlohmann::json objects_in(const std::string& results) {
    cairn("map export " + results + "/map.cairn --format json");
    return nlohmann::json::parse(printed_).at("objects");
  }

  void expect_accurate_objects(const std::string& results, const std::string& site) {
    const auto scores = eval("objects " + results + "/map.cairn " + site + "/objects.csv");
    ASSERT_GE(scores.at("objects").get<int>(), 5);
    EXPECT_LE(scores.at("median_centre_error_m").get<double>(), 0.25);
    EXPECT_LE(scores.at("estimates_per_found_object").get<double>(), 1.1);
  }

  void expect_same_results(const std::string& first, const std::string& second) const {
    for (const char* file : {"/trajectory.tum", "/objects.csv", "/map.cairn"}) {
      EXPECT_FALSE(folder_.read(first + file).empty()) << file;
      EXPECT_TRUE(folder_.read(first + file) == folder_.read(second + file)) << file;
    }
  }

  [[nodiscard]] std::filesystem::path path(const std::string& name) const {
    return folder_.path() / name;
  }

  ScratchFolder folder_;
  std::string printed_;  ///< By the last call of `cairn`.
};

}  // namespace cairn::test
