#pragma once

#include <mutex>
#include <span>
#include "nodes/messages/frame_view.h"

namespace cairn {

/// The buffers of frames that nobody holds any more. A new one would have to be cleared, and its
/// pages fetched. Thread-safe.
class FrameBuffers {
 public:
  /// With whatever it held before. It comes back when its last holder drops it.
  std::shared_ptr<std::string> take();

 private:
  struct Spares {
    std::mutex mutex;
    std::vector<std::unique_ptr<std::string>> buffers;
  };
  std::shared_ptr<Spares> spares_ = std::make_shared<Spares>();
};

/// Writes a msg::Frame or msg::RecordedFrame whose pixels go straight into its serialized bytes.
///
///     FrameWriter frame(buffers);
///     decode(file, frame.add_room({.width = 640, .height = 480}, 640 * 480));
///     frame.send(tick, kFrames, rest);
class FrameWriter {
 public:
  explicit FrameWriter(FrameBuffers& buffers) : bytes_(buffers.take()) {}

  /// Adds an image, but for its `size` bytes of data. They must be filled before the next call.
  std::span<char> add_room(const ImageView& image, std::size_t size,
                           int field = msg::Frame::kImagesFieldNumber);
  /// Copies an image's data in.
  void add(const ImageView& image, int field = msg::Frame::kImagesFieldNumber);
  void take_back_last() { size_ = last_start_; }

  /// `rest` has the message's other fields.
  template <class Message>
  void send(Tick& tick, const Output<Message>& port, const Message& rest) {
    static_assert(int{Message::kImagesFieldNumber} == int{msg::Frame::kImagesFieldNumber});
    tick.count_as_serialization([&] { append(rest.SerializeAsString()); });
    bytes_->resize(size_);
    tick.write_bytes(port.name, std::move(bytes_));
  }

 private:
  std::span<char> grow(std::size_t size);
  void append(std::string_view bytes);

  std::shared_ptr<std::string> bytes_;
  std::size_t size_ = 0;  ///< Of what has been written; `bytes_` may be longer.
  std::size_t last_start_ = 0;
};

}  // namespace cairn
