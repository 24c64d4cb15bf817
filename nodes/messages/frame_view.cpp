#include "nodes/messages/frame_view.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>
#include <utility>

namespace cairn {
namespace {

using WireFormat = google::protobuf::internal::WireFormatLite;

/// One field of a serialized message.
struct WireField {
  int number = 0;
  std::string_view whole{};                 ///< With its tag.
  std::optional<std::string_view> bytes{};  ///< Of a string or a message.
  std::optional<std::uint32_t> value{};     ///< Of a varint.
};

/// False if the message is damaged, or `visit` says so of a field.
template <class Visit>
bool for_each_field(std::string_view message, const Visit& visit) {
  google::protobuf::io::CodedInputStream stream(
      reinterpret_cast<const std::uint8_t*>(message.data()), static_cast<int>(message.size()));
  while (std::cmp_less(stream.CurrentPosition(), message.size())) {
    const int start = stream.CurrentPosition();
    const std::uint32_t tag = stream.ReadTag();
    WireField field{WireFormat::GetTagFieldNumber(tag)};
    if (field.number == 0) return false;
    if (WireFormat::GetTagWireType(tag) == WireFormat::WIRETYPE_LENGTH_DELIMITED) {
      int length = 0;
      if (!stream.ReadVarintSizeAsInt(&length) || !stream.Skip(length)) return false;
      field.bytes = message.substr(stream.CurrentPosition() - length, length);
    } else if (WireFormat::GetTagWireType(tag) == WireFormat::WIRETYPE_VARINT) {
      if (!stream.ReadVarint32(&field.value.emplace())) return false;
    } else if (!WireFormat::SkipField(&stream, tag)) {
      return false;
    }
    field.whole = message.substr(start, stream.CurrentPosition() - start);
    if (!visit(field)) return false;
  }
  return true;
}

bool parse_image_in_place(std::string_view bytes, ImageView& image) {
  return for_each_field(bytes, [&](const WireField& field) {
    if (field.value) {
      if (field.number == msg::Image::kEncodingFieldNumber)
        image.encoding = static_cast<msg::Image::Encoding>(*field.value);
      if (field.number == msg::Image::kWidthFieldNumber) image.width = *field.value;
      if (field.number == msg::Image::kHeightFieldNumber) image.height = *field.value;
    } else if (field.bytes) {
      if (field.number == msg::Image::kDataFieldNumber) image.data = *field.bytes;
      if (field.number == msg::Image::kOriginFieldNumber) image.origin = *field.bytes;
      if (field.number == msg::Image::kBgrFieldNumber) image.bgr = *field.bytes;
    }
    return true;
  });
}

}  // namespace

template <class Message>
std::optional<InPlace<Message>> parse_in_place(Payload bytes) {
  InPlace<Message> frame{std::move(bytes)};
  std::string rest;
  const bool is_whole = for_each_field(*frame.bytes, [&](const WireField& field) {
    if (field.bytes && field.number == Message::kImagesFieldNumber)
      return parse_image_in_place(*field.bytes, frame.images.emplace_back());
    if (field.bytes && field.number == Message::kDepthFieldNumber)
      return parse_image_in_place(*field.bytes, frame.depth ? *frame.depth : frame.depth.emplace());
    rest += field.whole;
    return true;
  });
  if (!is_whole || !frame.rest.ParseFromString(rest)) return std::nullopt;
  return frame;
}

template std::optional<FrameView> parse_in_place(Payload bytes);
template std::optional<RecordedFrameView> parse_in_place(Payload bytes);

}  // namespace cairn
