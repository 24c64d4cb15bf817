#include <dds/ddsi/ddsi_keyhash.h>
#include <dds/ddsi/ddsi_serdata.h>
#include <dds/ddsi/q_radmin.h>

#include <cstring>
#include <span>

#include "nodes/messages/dds_raw_type.h"

namespace cairn {
namespace {

struct RawData : ddsi_serdata {
  RawData(const ddsi_sertype* its_type, ddsi_serdata_kind its_kind, std::string its_bytes)
      : ddsi_serdata(), size(its_bytes.size()), bytes(std::move(its_bytes)) {
    ddsi_serdata_init(this, its_type, its_kind);
    hash = its_type->serdata_basehash;
    bytes.append(3, '\0');  // Cyclone reads in whole words.
  }

  std::size_t size;
  std::string bytes;
};

const RawData& raw(const ddsi_serdata* data) {
  return *static_cast<const RawData*>(data);
}

/// Fragments ascend, and may overlap.
ddsi_serdata* from_fragments(const ddsi_sertype* type, ddsi_serdata_kind kind,
                             const nn_rdata* fragment, std::size_t size) {
  std::string bytes;
  bytes.reserve(size + 3);
  for (; fragment != nullptr; fragment = fragment->nextfrag) {
    if (fragment->maxp1 <= bytes.size()) continue;
    const auto* payload = NN_RMSG_PAYLOADOFF(fragment->rmsg, NN_RDATA_PAYLOAD_OFF(fragment));
    bytes.append(reinterpret_cast<const char*>(payload) + bytes.size() - fragment->min,
                 fragment->maxp1 - bytes.size());
  }
  return new RawData(type, kind, std::move(bytes));
}

ddsi_serdata* from_pieces(const ddsi_sertype* type, ddsi_serdata_kind kind,
                          ddsrt_msg_iovlen_t count, const ddsrt_iovec_t* pieces,
                          std::size_t /*size*/) {
  std::string bytes;
  for (const ddsrt_iovec_t& piece : std::span(pieces, count))
    bytes.append(static_cast<const char*>(piece.iov_base), piece.iov_len);
  return new RawData(type, kind, std::move(bytes));
}

ddsi_serdata* empty_key(const ddsi_sertype* type) {
  return new RawData(type, SDK_KEY, {"\0\1\0\0", 4});
}

ddsi_serdata_ops data_operations() {
  ddsi_serdata_ops ops{};
  ops.eqkey = [](const ddsi_serdata*, const ddsi_serdata*) { return true; };
  ops.get_size = [](const ddsi_serdata* data) {
    return static_cast<std::uint32_t>(raw(data).size);
  };
  ops.from_ser = from_fragments;
  ops.from_ser_iov = from_pieces;
  ops.from_keyhash = [](const ddsi_sertype* type, const ddsi_keyhash*) { return empty_key(type); };
  ops.from_sample = [](const ddsi_sertype* type, ddsi_serdata_kind kind,
                       const void* sample) -> ddsi_serdata* {
    return kind == SDK_DATA ? new RawData(type, kind, *static_cast<const std::string*>(sample))
                            : empty_key(type);
  };
  ops.to_ser = [](const ddsi_serdata* data, std::size_t offset, std::size_t size, void* to) {
    std::memcpy(to, &raw(data).bytes[offset], size);
  };
  ops.to_ser_ref = [](const ddsi_serdata* data, std::size_t offset, std::size_t size,
                      ddsrt_iovec_t* piece) {
    *piece = {const_cast<char*>(&raw(data).bytes[offset]), size};
    return ddsi_serdata_ref(data);
  };
  ops.to_ser_unref = [](ddsi_serdata* data, const ddsrt_iovec_t*) { ddsi_serdata_unref(data); };
  ops.to_sample = [](const ddsi_serdata* data, void* sample, void**, void*) {
    static_cast<std::string*>(sample)->assign(raw(data).bytes, 0, raw(data).size);
    return true;
  };
  ops.to_untyped = [](const ddsi_serdata* data) {
    ddsi_serdata* key = empty_key(data->type);
    key->type = nullptr;
    return key;
  };
  ops.untyped_to_sample = [](const ddsi_sertype*, const ddsi_serdata*, void*, void**, void*) {
    return true;
  };
  ops.free = [](ddsi_serdata* data) { delete &raw(data); };
  ops.print = [](const ddsi_sertype*, const ddsi_serdata*, char* text, std::size_t) {
    *text = '\0';
    return std::size_t{0};
  };
  ops.get_keyhash = [](const ddsi_serdata*, ddsi_keyhash* hash, bool) { *hash = {}; };
  return ops;
}

/// Callers always bring their own sample, so Cyclone has none to allocate or to free.
ddsi_sertype_ops type_operations() {
  ddsi_sertype_ops ops{};
  ops.version = ddsi_sertype_v0;
  ops.free = [](ddsi_sertype* type) {
    ddsi_sertype_fini(type);
    delete type;
  };
  ops.zero_samples = [](const ddsi_sertype*, void*, std::size_t) {};
  ops.free_samples = [](const ddsi_sertype*, void**, std::size_t, dds_free_op_t) {};
  ops.equal = [](const ddsi_sertype*, const ddsi_sertype*) { return true; };
  ops.hash = [](const ddsi_sertype*) { return std::uint32_t{0}; };
  return ops;
}

}  // namespace

ddsi_sertype* make_raw_type(const std::string& name) {
  static const ddsi_serdata_ops of_data = data_operations();
  static const ddsi_sertype_ops of_type = type_operations();
  auto* type = new ddsi_sertype();
  ddsi_sertype_init_flags(type, name.c_str(), &of_type, &of_data,
                          DDSI_SERTYPE_FLAG_TOPICKIND_NO_KEY);
  type->allowed_data_representation = DDS_DATA_REPRESENTATION_FLAG_XCDR1;
  return type;
}

}  // namespace cairn
