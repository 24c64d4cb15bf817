#include "nodes/messages/map_file.h"

#include <fmt/format.h>
#include <libdeflate.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <optional>

#include "engine/errors.h"
#include "io/text/atomic_file.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

constexpr std::string_view kMapMagic = "CAIRNMAP";
constexpr std::uint32_t kMapVersion = 1;
constexpr std::size_t kMapVersionAt = 8;
constexpr std::size_t kMapLengthAt = 12;
constexpr std::size_t kMapChecksumAt = 16;
constexpr std::size_t kMapPayloadAt = 20;

void append_little_endian(std::string& bytes, std::uint32_t value) {
  for (int shift = 0; shift < 32; shift += 8) bytes.push_back(static_cast<char>(value >> shift));
}

std::uint32_t little_endian_at(std::string_view bytes, std::size_t offset) {
  std::uint32_t value = 0;
  for (std::size_t i = 4; i-- > 0;)
    value = value << 8 | static_cast<std::uint8_t>(bytes[offset + i]);
  return value;
}

bool is_well_formed(const msg::MapObject& object) {
  const auto finite = [](const auto& values) {
    return std::ranges::all_of(values, [](float value) { return std::isfinite(value); });
  };
  const int size = object.estimate_size();
  return (size == 7 || size == 9) && object.mean_size() == size &&
         object.covariance_root_size() == size * (size + 1) / 2 &&
         (object.centre_covariance().empty() || object.centre_covariance_size() == 6) &&
         finite(object.estimate()) && finite(object.mean()) && finite(object.covariance_root()) &&
         finite(object.centre_covariance()) &&
         (object.local_covariance().empty() || object.local_covariance_size() == 6) &&
         finite(object.local_covariance()) && std::isfinite(object.frame_sigma_rad());
}

bool is_correlation(const msg::CentreLink& link) {
  if (link.correlation_size() != 9) return false;
  const Eigen::Matrix3d matrix = Eigen::Matrix3f::Map(link.correlation().data()).cast<double>();
  const Eigen::Matrix3d unexplained = Eigen::Matrix3d::Identity() - matrix * matrix.transpose();
  return unexplained.allFinite() && unexplained.llt().info() == Eigen::Success;
}

/// Every link must lead to a root, so a walk down from the roots must use them all.
std::optional<std::string> find_link_fault(const msg::LongTermMap& map) {
  std::vector<std::uint32_t> reached;
  std::multimap<std::uint32_t, std::uint32_t> children;
  for (const msg::MapObject& object : map.objects()) {
    if (!object.has_link()) {
      reached.push_back(object.id());
    } else if (is_correlation(object.link())) {
      children.emplace(object.link().parent(), object.id());
    } else {
      return fmt::format("the link of object {} is not a correlation", object.id());
    }
  }
  for (std::size_t i = 0; i < reached.size(); ++i) {
    while (const auto child = children.extract(reached[i])) reached.push_back(child.mapped());
  }
  if (children.empty()) return std::nullopt;
  return fmt::format("the links from object {} lead to a missing object or in a circle",
                     children.begin()->second);
}

/// The stages that use a map rely on its sizes and its order.
std::optional<std::string> find_map_fault(const msg::LongTermMap& map) {
  std::int64_t previous_id = -1;
  for (const msg::MapObject& object : map.objects()) {
    if (object.id() <= previous_id || object.id() >= map.next_id()) {
      return fmt::format("the id {} is out of order", object.id());
    }
    if (!is_well_formed(object)) {
      return fmt::format("object {} has missing or non-finite values", object.id());
    }
    previous_id = object.id();
  }
  const auto are_lengths = [](const auto& values) {
    return values.size() == 3 && std::ranges::all_of(values, [](double value) {
             return std::isfinite(value) && value > 0;
           });
  };
  const auto is_share = [](double value) { return value >= 0 && value <= 1; };
  for (const msg::ClassPrior& shape : map.classes()) {
    if (!are_lengths(shape.extents_m()) || !are_lengths(shape.sigmas_m()) ||
        !is_share(shape.plan_boxiness()) || !is_share(shape.profile_boxiness()) ||
        !is_share(shape.heading_sigma_rad())) {
      return fmt::format("the prior of class {} is incomplete", excerpt(shape.label()));
    }
  }
  return find_link_fault(map);
}

}  // namespace

bool is_map_file(const std::filesystem::path& path) {
  std::error_code absent;
  if (!is_regular_file(path, absent)) return false;
  std::string start(kMapMagic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == kMapMagic;
}

msg::LongTermMap read_map(const std::filesystem::path& path) {
  const auto damaged = [&](std::string_view cause) {
    return InputError(
        fmt::format("{} is damaged: {}; restore it from a copy", path.string(), cause));
  };
  const std::string bytes = read_bytes(path);
  if (!bytes.starts_with(kMapMagic)) {
    throw InputError(path.string() + " is not a Cairn map; name the map.cairn of an earlier run");
  }
  if (bytes.size() < kMapPayloadAt) throw damaged("it ends inside its header");
  const std::uint32_t version = little_endian_at(bytes, kMapVersionAt);
  if (version > kMapVersion) {
    throw InputError(
        fmt::format("{} has format version {}, newer than this program's {}; update Cairn",
                    path.string(), version, kMapVersion));
  }
  if (version == 0) throw damaged("its version is 0");

  const std::string_view payload = std::string_view(bytes).substr(kMapPayloadAt);
  const std::uint32_t length = little_endian_at(bytes, kMapLengthAt);
  if (payload.size() != length) {
    throw damaged(fmt::format("it holds {} bytes of map instead of {}", payload.size(), length));
  }
  if (libdeflate_crc32(0, payload.data(), length) != little_endian_at(bytes, kMapChecksumAt)) {
    throw damaged("its checksum does not match");
  }
  msg::LongTermMap map;
  if (!map.ParseFromArray(payload.data(), static_cast<int>(length))) {
    throw damaged("its content cannot be parsed");
  }
  if (const std::optional<std::string> fault = find_map_fault(map)) throw damaged(*fault);
  return map;
}

void write_map(const std::filesystem::path& path, const msg::LongTermMap& map) {
  if (const std::optional<std::string> fault = find_map_fault(map)) {
    throw std::runtime_error(fmt::format("{} was not written: {}", path.string(), *fault));
  }
  const std::string payload = map.SerializeAsString();
  std::string bytes(kMapMagic);
  append_little_endian(bytes, kMapVersion);
  append_little_endian(bytes, static_cast<std::uint32_t>(payload.size()));
  append_little_endian(bytes, libdeflate_crc32(0, payload.data(), payload.size()));
  write_file_atomically(path, bytes + payload);
}

}  // namespace cairn
