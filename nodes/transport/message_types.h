#pragma once

#include <string>

// Each function takes a protobuf type's full name, and throws InputError if neither the program
// nor a plugin has that type.
namespace cairn {

void check_message_type(const std::string& type);

/// A serialized FileDescriptorSet: the type's file, after all that it imports.
std::string descriptor_set(const std::string& type);

/// One line, with the schema's own field names, and also the fields that are zero.
std::string message_json(const std::string& type, const std::string& bytes);

}  // namespace cairn
