#pragma once

#include <map>

#include "io/text/text_file.h"
#include "nodes/sources/recordings/image_files.h"

namespace cairn {

struct NamedImage {
  TextLine stamp;  ///< A frame number or a time.
  std::filesystem::path file;
};

/// The folder's images, in order of the longest number in their names, or of the last
/// if only that tells them apart. A time of several parts is taken whole.
std::vector<NamedImage> list_named_images(const std::filesystem::path& folder);

void warn_of_odd_order(FileListing& listing);
/// Counts the files beside the frames that may be frames too, but are of no known kind or doubled.
void warn_of_unused_files(FileListing& listing);

using NumberedPairs = std::map<std::size_t, PathPair>;

/// Pairs the images of two folders that have the same number.
NumberedPairs pair_numbered_images(const PathPair& folders);

/// Takes the times in order if there are as many as frames, and else by the images' numbers.
std::vector<FileFrame> frames_at_times(const NumberedPairs& pairs,
                                       const std::vector<std::int64_t>& times_ns,
                                       const std::filesystem::path& times_file);

/// Sorts images that each have a time, pairs them and adds them to `listing`. `origins` name where
/// the times came from.
void add_timed_images(const std::array<std::vector<NamedImage>, 2>& sides, const PathPair& origins,
                      FileListing& listing);

}  // namespace cairn
