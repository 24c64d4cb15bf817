#pragma once

#include <string_view>
#include "engine/node.h"
#include "schemas/images.pb.h"

namespace cairn {

/// A msg::Image whose bytes someone else owns.
struct ImageView {
  msg::Image::Encoding encoding = msg::Image::GREY8;
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::string_view data{};
  std::string_view origin{};
  std::string_view bgr{};
};

inline ImageView view_of(const msg::Image& image) {
  return {image.encoding(), image.width(),  image.height(),
          image.data(),     image.origin(), image.bgr()};
}

/// A msg::Frame or msg::RecordedFrame that was parsed without copying its images.
template <class Message>
struct InPlace {
  Payload bytes;  ///< Keeps the views alive.
  std::vector<ImageView> images{};
  std::optional<ImageView> depth{};
  Message rest{};  ///< Its other fields.
};

using FrameView = InPlace<msg::Frame>;
using RecordedFrameView = InPlace<msg::RecordedFrame>;

/// Nothing if the bytes are damaged.
template <class Message>
std::optional<InPlace<Message>> parse_in_place(Payload bytes);

/// Like `Tick::read`.
template <class Message>
std::optional<InPlace<Message>> read_in_place(Tick& tick, const Input<Message>& port) {
  Payload bytes = tick.read_bytes(port.name);
  if (!bytes) return std::nullopt;
  std::optional<InPlace<Message>> frame;
  tick.count_as_serialization([&] { frame = parse_in_place<Message>(std::move(bytes)); });
  if (!frame) throw std::runtime_error("damaged message on input " + std::string(port.name));
  return frame;
}

}  // namespace cairn
