#include "nodes/transport/message_types.h"

#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>

#include "engine/errors.h"

namespace cairn {
namespace {

namespace protobuf = google::protobuf;

const protobuf::Descriptor& find_descriptor(const std::string& type) {
  const auto* descriptor = protobuf::DescriptorPool::generated_pool()->FindMessageTypeByName(type);
  if (descriptor == nullptr) {
    throw InputError("the message type '" + type +
                     "' is unknown; give its full name, such as "
                     "cairn.msg.Odometry, or load the plugin that has it");
  }
  return *descriptor;
}

void add_with_imports(const protobuf::FileDescriptor& file, protobuf::FileDescriptorSet& set) {
  const auto is_file = [&](const auto& added) { return added.name() == file.name(); };
  if (std::any_of(set.file().begin(), set.file().end(), is_file)) return;
  for (int i = 0; i < file.dependency_count(); ++i) add_with_imports(*file.dependency(i), set);
  file.CopyTo(set.add_file());
}

}  // namespace

void check_message_type(const std::string& type) {
  find_descriptor(type);
}

std::string descriptor_set(const std::string& type) {
  protobuf::FileDescriptorSet set;
  add_with_imports(*find_descriptor(type).file(), set);
  return set.SerializeAsString();
}

std::string message_json(const std::string& type, const std::string& bytes) {
  const std::unique_ptr<protobuf::Message> message(
      protobuf::MessageFactory::generated_factory()->GetPrototype(&find_descriptor(type))->New());
  protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  if (!message->ParseFromString(bytes) || !MessageToJsonString(*message, &json, options).ok()) {
    throw std::runtime_error("damaged message of type " + type);
  }
  return json;
}

}  // namespace cairn
