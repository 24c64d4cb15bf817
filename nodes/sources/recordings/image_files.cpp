#include "nodes/sources/recordings/image_files.h"

#include <fmt/format.h>

#include <fstream>
#include "engine/errors.h"
#include "io/text/text_file.h"
#include "nodes/messages/image_file.h"
#include "nodes/sources/recordings/depth_check.h"
#include "nodes/sources/recordings/imu_input.h"
#include "nodes/sources/recordings/recording_calibration.h"

namespace cairn {
namespace {

/// Throws InputError or ImageError.
ImagePair read_pair(const FileFrame& frame) {
  return {decode_image_file(read_bytes(frame.files[0])),
          decode_image_file(read_bytes(frame.files[1]))};
}

/// The first whole pair, which shows that the recording can be used at all.
std::size_t first_readable_pair(const std::filesystem::path& folder, const FileListing& listing,
                                GreyImage& left) {
  const std::vector<FileFrame>& frames = listing.frames;
  std::string cause =
      "expected images, such as PNG or JPEG files, with the same numbers on both sides";
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if (frames[i].files[0].empty() || frames[i].files[1].empty()) continue;
    try {
      left = read_pair(frames[i])[0];
      return i;
    } catch (const std::runtime_error& error) {
      cause = error.what();
    }
  }
  throw InputError(fmt::format("{} holds no readable {}: {}", folder.string(),
                               listing.has_depth ? "image with depths" : "stereo pair", cause));
}

class ImageFiles : public Recording {
 public:
  ImageFiles(FileListing listing, const RecordingRequest& request)
      : listing_(std::move(listing)), depth_scale_(request.fixes.depth_scale) {
    notes().warnings = listing_.warnings;
    const RecordingRequest of_cameras = listing_.has_depth ? for_colour_camera(request) : request;
    if (request.fixes.swap_sides) exchange_sides();
    GreyImage image;
    const std::size_t first = first_readable_pair(request.input, listing_, image);
    if (listing_.has_depth) check_depths(listing_.frames[first].files[1], image);
    const std::filesystem::path& left =
        listing_.frames[first].files.at(request.fixes.swap_sides ? 1 : 0);
    ReadingEvidence evidence{
        [&](const ImageReading& reading) {
          CalibrationRequest wanted =
              calibration_request(of_cameras, reading, image.width, image.height);
          wanted.kitti_left_camera = listing_.kitti_left_camera;
          return read_checked_calibration(of_cameras, wanted);
        },
        canonical(request.input).filename() / left.parent_path().lexically_relative(request.input)};
    evidence.pair = [&](std::size_t frame) { return pair_at(first + frame); };
    if (request.left_only) evidence.ask_pair = [&] { return reading_of_pair(request); };
    const SettledReading settled = settle_reading(evidence, request.fixes, notes());
    if (settled.needs_exchange(request.fixes)) exchange_sides();
    calibration_ = settled.calibration;
    set_measured_reading(settled.if_measured());
    ImuInput(request, imu(), notes()).read_file(settled.calibration);
  }

  [[nodiscard]] const Calibration& calibration() const override { return calibration_; }
  [[nodiscard]] std::optional<std::uint64_t> length() const override {
    return listing_.frames.size();
  }
  [[nodiscard]] std::string format() const override { return listing_.format; }
  [[nodiscard]] std::optional<std::int64_t> skew_ns() const override { return current().skew_ns; }

  std::optional<std::int64_t> advance() override {
    if (next_ == listing_.frames.size()) return std::nullopt;
    return listing_.frames[next_++].t_ns;
  }

  [[nodiscard]] msg::Image read_image(int camera) override {
    const PathPair& files = current().files;
    const std::filesystem::path& file = files.at(camera);
    msg::Image image;
    image.set_encoding(msg::Image::FILE);
    const std::string origin =
        file.empty() ? "the partner of " + files.at(1 - camera).string() : file.string();
    // A path may be any bytes, but protobuf refuses a string that is not UTF-8.
    image.set_origin(origin.substr(0, utf8_prefix_length(origin)));
    try {
      image.set_data(read_bytes(file));
    } catch (const InputError&) {
      image.clear_data();  // The decoder skips and reports it.
    }
    return image;
  }

  void write_image(int camera, Tick& tick, FrameWriter& frame) override {
    const std::string& name = current().files.at(camera).native();
    std::error_code unreadable;
    if (const std::uintmax_t size = std::filesystem::file_size(name, unreadable);
        !unreadable && size <= kMaxFileBytes) {
      const ImageView image{.encoding = msg::Image::FILE,
                            .origin = std::string_view(name).substr(0, utf8_prefix_length(name))};
      const std::span<char> room = frame.add_room(image, size);
      if (std::ifstream(name, std::ios::binary).read(room.data(), std::ssize(room))) return;
      frame.take_back_last();
    }
    Recording::write_image(camera, tick, frame);
  }

  [[nodiscard]] bool has_depth() const override { return listing_.has_depth; }

  void read_depth(msg::RecordedFrame& frame) override {
    if (!listing_.has_depth) return;
    *frame.mutable_depth() = current().files[1].empty() ? msg::Image() : read_image(1);
    frame.set_depth_units_per_m(depth_scale_);
  }

 private:
  void check_depths(const std::filesystem::path& file, const GreyImage& colour) try {
    if (depth_scale_ == 0) {
      throw InputError(fmt::format(
          "nothing says in which unit {} is; give --depth-scale, which is 1000 for millimetres and "
          "5000 for TUM's own recordings",
          file.string()));
    }
    DepthImage depths = decode_depth_file(read_bytes(file));
    scale_depths(1 / depth_scale_, depths);
    check_first_depths(depths, colour, file.parent_path(), notes());
  } catch (const ImageError& error) {
    throw InputError(fmt::format("cannot read {}: {}", file.string(), error.what()));
  }

  void exchange_sides() {
    for (FileFrame& frame : listing_.frames) std::swap(frame.files[0], frame.files[1]);
  }

  [[nodiscard]] std::optional<ImagePair> pair_at(std::size_t frame) const try {
    return frame < listing_.frames.size() ? std::optional(read_pair(listing_.frames[frame]))
                                          : std::nullopt;
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }

  [[nodiscard]] const FileFrame& current() const { return listing_.frames.at(next_ - 1); }

  FileListing listing_;
  double depth_scale_;
  Calibration calibration_;
  std::size_t next_ = 0;
};

}  // namespace

std::unique_ptr<Recording> open_image_files(FileListing listing, const RecordingRequest& request) {
  return std::make_unique<ImageFiles>(std::move(listing), request);
}

}  // namespace cairn
