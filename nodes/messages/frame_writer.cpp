#include "nodes/messages/frame_writer.h"

#include <google/protobuf/io/coded_stream.h>
#include <algorithm>
#include <array>

namespace cairn {
namespace {

/// What stands before the `size` bytes of a string or a message.
std::string field_prefix(int field, std::size_t size) {
  using Stream = google::protobuf::io::CodedOutputStream;
  constexpr int kLengthDelimited = 2;
  std::array<std::uint8_t, 16> bytes{};
  std::uint8_t* end = Stream::WriteTagToArray(field << 3 | kLengthDelimited, bytes.data());
  return {bytes.data(), Stream::WriteVarint64ToArray(size, end)};
}

}  // namespace

std::shared_ptr<std::string> FrameBuffers::take() {
  constexpr std::size_t kMostSpares = 3;
  std::unique_ptr<std::string> buffer;
  if (const std::scoped_lock lock(spares_->mutex); !spares_->buffers.empty()) {
    buffer = std::move(spares_->buffers.back());
    spares_->buffers.pop_back();
  }
  if (!buffer) buffer = std::make_unique<std::string>();
  return {buffer.release(), [spares = spares_](std::string* dropped) {
            std::unique_ptr<std::string> owned(dropped);
            const std::scoped_lock lock(spares->mutex);
            if (spares->buffers.size() < kMostSpares) spares->buffers.push_back(std::move(owned));
          }};
}

std::span<char> FrameWriter::add_room(const ImageView& image, std::size_t size, int field) {
  msg::Image small;
  small.set_encoding(image.encoding);
  small.set_width(image.width);
  small.set_height(image.height);
  small.set_origin(std::string(image.origin));
  std::string head = small.SerializeAsString();
  if (!image.bgr.empty()) head += field_prefix(msg::Image::kBgrFieldNumber, image.bgr.size());
  const std::string before_data = field_prefix(msg::Image::kDataFieldNumber, size);
  last_start_ = size_;
  append(field_prefix(field, head.size() + image.bgr.size() + before_data.size() + size) + head);
  append(image.bgr);
  append(before_data);
  return grow(size);
}

void FrameWriter::add(const ImageView& image, int field) {
  std::ranges::copy(image.data, add_room(image, image.data.size(), field).begin());
}

std::span<char> FrameWriter::grow(std::size_t size) {
  // Room for a second image and the rest, so that the first is not moved.
  constexpr std::size_t kRestBytes = 4096;
  if (size_ + size > bytes_->capacity())
    bytes_->reserve(size_ + (last_start_ == 0 ? 2 : 1) * size + kRestBytes);
  size_ += size;
  if (size_ > bytes_->size()) bytes_->resize(size_);
  return {bytes_->data() + size_ - size, size};
}

void FrameWriter::append(std::string_view bytes) {
  std::ranges::copy(bytes, grow(bytes.size()).begin());
}

}  // namespace cairn
