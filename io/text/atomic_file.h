#pragma once

#include <filesystem>
#include <string_view>

namespace cairn {

/// Makes the folder of `path` and checks that `path` can be written, without touching a file that
/// is there. Throws InputError, so that a run stops before its work and not after.
void prepare_output(const std::filesystem::path& path);

/// Replaces `path` in one step, durably: after a crash it holds its old content or all of `bytes`.
/// Throws std::system_error, on a full disk for one, and then leaves the old file as it was.
void write_file_atomically(const std::filesystem::path& path, std::string_view bytes);

/// Copies a file that is about to be replaced to NAME.`tag`.ENDING, and returns that path. A number
/// is added if another file has that name.
std::filesystem::path keep_copy(const std::filesystem::path& path, std::string_view tag);

/// `write_file_atomically`, piece by piece: a hidden file next to its target, which is removed
/// unless `commit` has put it in the target's place.
class PendingFile {
 public:
  explicit PendingFile(const std::filesystem::path& target);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  void append(std::string_view bytes) const;
  void commit() const;
  /// Where what has been appended can be read until then.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  void require(bool succeeded) const;

  std::filesystem::path target_;
  std::filesystem::path path_;
  int descriptor_;
};

}  // namespace cairn
