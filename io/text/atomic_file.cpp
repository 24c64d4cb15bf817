#include "io/text/atomic_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include <charconv>
#include <csignal>
#include "engine/errors.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

std::filesystem::path folder_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// A process that was killed leaves its pending files behind.
void remove_abandoned(const std::filesystem::path& target) {
  const std::string prefix = "." + target.stem().string() + ".";
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(folder_of(target), unreadable)) {
    const std::filesystem::path name = entry.path().filename();
    const std::string number = name.stem().extension().string();
    if (!name.native().starts_with(prefix) || name.extension() != ".tmp" || number.empty())
      continue;
    pid_t owner = 0;
    const char* rest = std::from_chars(&number[1], number.data() + number.size(), owner).ptr;
    if (owner > 0 && *rest == '\0' && kill(owner, 0) != 0 && errno == ESRCH)
      std::filesystem::remove(entry.path(), unreadable);
  }
}

}  // namespace

PendingFile::PendingFile(const std::filesystem::path& target)
    : target_(target),
      path_(folder_of(target) / fmt::format(".{}.{}.tmp", target.filename().string(), gettid())),
      descriptor_(
          open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666)) {
  require(descriptor_ >= 0);
}

PendingFile::~PendingFile() {
  close(descriptor_);
  unlink(path_.c_str());
}

void PendingFile::append(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    require(written >= 0 || errno == EINTR);
    if (written > 0) bytes.remove_prefix(written);
  }
}

void PendingFile::commit() const {
  require(fsync(descriptor_) == 0);
  require(rename(path_.c_str(), target_.c_str()) == 0);
  // The new name is durable once its folder is; not every file system can sync a folder.
  const int folder = open(folder_of(target_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

void PendingFile::require(bool succeeded) const {
  if (succeeded) return;
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), "cannot write " + target_.string());
}

void prepare_output(const std::filesystem::path& path) {
  try {
    std::filesystem::create_directories(folder_of(path));
    if (std::filesystem::is_directory(path)) {
      throw std::system_error(std::make_error_code(std::errc::is_a_directory));
    }
    remove_abandoned(path);
    const PendingFile probe(path);
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("cannot write {}: {}; choose another place for the output",
                                 path.string(), error.code().message()));
  }
}

void write_file_atomically(const std::filesystem::path& path, std::string_view bytes) {
  const PendingFile file(path);
  file.append(bytes);
  file.commit();
}

std::filesystem::path keep_copy(const std::filesystem::path& path, std::string_view tag) {
  const std::string bytes = read_bytes(path);
  for (int number = 1;; ++number) {
    std::filesystem::path copy = path;
    copy.replace_extension(fmt::format(".{}{}{}", tag, number > 1 ? fmt::format("-{}", number) : "",
                                       path.extension().string()));
    if (!exists(copy)) write_file_atomically(copy, bytes);
    if (is_regular_file(copy) && read_bytes(copy) == bytes) return copy;
  }
}

}  // namespace cairn
