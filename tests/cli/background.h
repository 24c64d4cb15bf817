#pragma once

#include <csignal>
#include <nlohmann/json.hpp>
#include <sstream>
#include <thread>
#include "tests/cli/program.h"

namespace cairn::test {

/// A program in the background, in a folder of its own.
class Background {
 public:
  explicit Background(std::vector<std::string> words, const std::string& program = CAIRN_PROGRAM) {
    words.insert(words.begin(), program);
    process_ = start_program(folder_, std::move(words));
  }
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;
  ~Background() {
    if (process_ == 0) return;
    signal(SIGKILL);
    wait();
  }

  void signal(int number) const { kill(process_, number); }
  Outcome wait() { return wait_for_program(folder_, std::exchange(process_, 0)); }

  Outcome interrupt() {
    signal(SIGINT);
    return wait();
  }

  /// Waits for `words` in one of its files, and gives the rest of their line.
  [[nodiscard]] std::string await(const std::string& words,
                                  const std::string& file = "stderr") const {
    for (int attempt = 0; attempt < 6000; ++attempt) {
      const std::string text = folder_.read(file);
      const std::size_t start = text.find(words);
      const std::size_t end = text.find('\n', start);
      if (end != std::string::npos) return text.substr(start, end - start).substr(words.size());
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    throw std::runtime_error("never printed '" + words + "': " + folder_.read("stderr"));
  }

 private:
  ScratchFolder folder_;
  pid_t process_ = 0;
};

/// The lines of `text` that are JSON objects with this key.
inline std::vector<nlohmann::json> json_lines(const std::string& text, const std::string& key) {
  std::vector<nlohmann::json> objects;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    nlohmann::json object = nlohmann::json::parse(line, nullptr, false);
    if (object.contains(key)) objects.push_back(std::move(object));
  }
  return objects;
}

}  // namespace cairn::test
