#include "nodes/outputs/trajectory_pieces.h"

#include <fmt/format.h>
#include <algorithm>
#include <fstream>

namespace cairn {
namespace {

constexpr std::size_t kHeldBytes = std::size_t{1} << 16;

void append_if_long(std::string& text, const PendingFile& file) {
  if (text.size() >= kHeldBytes) file.append(std::exchange(text, {}));
}

}  // namespace

TrajectoryPieces::TrajectoryPieces(std::filesystem::path path) : path_(std::move(path)) {
  prepare_output(path_);
}

void TrajectoryPieces::add(int piece, const StampedPose& stamped) {
  Extent& extent = extents_[piece];
  if (extent.frames++ > 0) extent.length_m += (stamped.pose.translation() - extent.end).norm();
  extent.end = stamped.pose.translation();
  lines_ += fmt::format("{} {}", piece, format_tum_line(stamped));
  if (lines_.size() >= kHeldBytes) spill();
}

TrajectoryPieces::Written TrajectoryPieces::commit(std::optional<int> main) {
  spill();
  if (!extents_.empty() && !(main && extents_.contains(*main))) {
    main = std::ranges::max_element(extents_, {}, [](const auto& one) {
             return one.second.frames;
           })->first;
  }
  const PendingFile trajectory(path_);
  const PendingFile table(table_path());
  std::string lines;
  std::string rows = "piece,timestamp,x,y,z,qx,qy,qz,qw\n";
  std::map<int, std::size_t> numbers;
  Written written{main && extents_.contains(*main) ? extents_.at(*main) : Extent()};
  std::ifstream all(spilt_->path());
  std::string line;
  for (int piece = 0; all >> piece >> std::ws && std::getline(all, line);) {
    if (piece == main) {
      lines += line + '\n';
    } else {
      std::ranges::replace(line, ' ', ',');
      rows += fmt::format("{},{}\n", numbers.try_emplace(piece, numbers.size() + 1).first->second,
                          line);
      ++written.other_frames;
    }
    append_if_long(lines, trajectory);
    append_if_long(rows, table);
  }
  if (!all.eof()) throw std::runtime_error("cannot read back the poses for " + path_.string());
  trajectory.append(lines);
  table.append(rows);
  written.other_pieces = numbers.size();
  trajectory.commit();
  // One that an earlier run left would pass for this run's.
  if (numbers.empty()) std::filesystem::remove(table_path());
  if (!numbers.empty()) table.commit();
  spilt_.reset();
  return written;
}

std::filesystem::path TrajectoryPieces::table_path() const {
  return std::filesystem::path(path_).replace_extension(".unjoined.csv");
}

void TrajectoryPieces::spill() {
  if (!spilt_)
    spilt_ =
        std::make_unique<PendingFile>(std::filesystem::path(path_).replace_extension(".pieces"));
  spilt_->append(std::exchange(lines_, {}));
}

}  // namespace cairn
