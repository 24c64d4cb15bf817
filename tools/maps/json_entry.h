#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>

namespace cairn {

/// A JSON object that a person may have edited. All errors are InputErrors, which say the key but
/// not the file.
class JsonEntry {
 public:
  /// Refuses keys that are not among the words of `known`, since they may be misspelt.
  JsonEntry(const nlohmann::json& json, std::string_view known);

  /// Null counts as absent.
  [[nodiscard]] bool has(const std::string& key) const;
  [[nodiscard]] bool mentions(const std::string& key) const { return json_.contains(key); }
  [[nodiscard]] const nlohmann::json& at(const std::string& key) const;

  [[nodiscard]] std::string text(const std::string& key) const;
  [[nodiscard]] double number(const std::string& key) const;
  [[nodiscard]] std::uint32_t whole_number(const std::string& key) const;
  [[nodiscard]] Eigen::Vector3d vector(const std::string& key) const;
  /// A list of lists of `columns` numbers.
  [[nodiscard]] Eigen::MatrixXd rows(const std::string& key, int columns) const;
  [[nodiscard]] const nlohmann::json& list(const std::string& key) const;

 private:
  const nlohmann::json& json_;
};

/// Refuses a key that stands twice in one object, where JSON readers silently take the last.
nlohmann::json read_edited_json(const std::filesystem::path& path);

}  // namespace cairn
