#include <dds/dds.h>

#include <map>
#include <stdexcept>

#include "nodes/messages/dds.h"
#include "nodes/messages/dds_raw_type.h"

namespace cairn {
namespace {

/// Deleting an entity deletes all that it holds.
class Entity {
 public:
  Entity(dds_entity_t handle, const std::string& purpose) : handle_(handle) {
    if (handle < 0)
      throw std::runtime_error("DDS cannot " + purpose + ": " + dds_strretcode(handle));
  }
  Entity(const Entity&) = delete;
  Entity& operator=(const Entity&) = delete;
  ~Entity() { dds_delete(handle_); }

  [[nodiscard]] dds_entity_t get() const { return handle_; }

 private:
  dds_entity_t handle_;
};

using Qos = std::unique_ptr<dds_qos_t, decltype(&dds_delete_qos)>;

Qos make_qos(const DdsQos& wanted) {
  Qos qos(dds_create_qos(), dds_delete_qos);
  dds_qset_reliability(
      qos.get(), wanted.is_reliable ? DDS_RELIABILITY_RELIABLE : DDS_RELIABILITY_BEST_EFFORT, 0);
  dds_qset_durability(qos.get(),
                      wanted.is_durable ? DDS_DURABILITY_TRANSIENT_LOCAL : DDS_DURABILITY_VOLATILE);
  dds_qset_history(qos.get(), DDS_HISTORY_KEEP_LAST, wanted.depth);
  dds_qset_ignorelocal(qos.get(), DDS_IGNORELOCAL_PARTICIPANT);
  return qos;
}

DdsQos read_qos(const dds_qos_t* qos) {
  dds_reliability_kind_t reliability = DDS_RELIABILITY_RELIABLE;
  dds_durability_kind_t durability = DDS_DURABILITY_VOLATILE;
  dds_qget_reliability(qos, &reliability, nullptr);
  dds_qget_durability(qos, &durability);
  return {reliability == DDS_RELIABILITY_RELIABLE, durability != DDS_DURABILITY_VOLATILE};
}

std::string policy_name(std::uint32_t id) {
  const std::map<std::uint32_t, std::string> names{
      {DDS_RELIABILITY_QOS_POLICY_ID, "reliability"},
      {DDS_DURABILITY_QOS_POLICY_ID, "durability"},
      {DDS_DEADLINE_QOS_POLICY_ID, "deadline"},
      {DDS_LIVELINESS_QOS_POLICY_ID, "liveliness"},
      {DDS_OWNERSHIP_QOS_POLICY_ID, "ownership"},
      {DDS_DATA_REPRESENTATION_QOS_POLICY_ID, "data representation"}};
  return names.contains(id) ? names.at(id) : "policy " + std::to_string(id);
}

dds_entity_t create_topic(dds_entity_t participant, const DdsPublication& about) {
  ddsi_sertype* type = make_raw_type(about.type);
  const dds_entity_t topic =
      dds_create_topic_sertype(participant, about.topic.c_str(), &type, nullptr, nullptr, nullptr);
  if (topic < 0) ddsi_sertype_free(type);
  return topic;
}

class CycloneEndpoint : public DdsEndpoint {
 public:
  /// With a wait set it is a reader.
  CycloneEndpoint(dds_entity_t participant, const DdsPublication& about,
                  std::optional<dds_entity_t> wait_set)
      : is_reader_(wait_set),
        topic_(create_topic(participant, about), "name a topic " + about.topic),
        endpoint_((is_reader_ ? dds_create_reader : dds_create_writer)(
                      participant, topic_.get(), make_qos(about.qos).get(), nullptr),
                  "open " + about.topic) {
    if (wait_set)
      dds_waitset_attach(*wait_set, dds_create_readcondition(endpoint_.get(), DDS_ANY_STATE), 0);
  }

  std::optional<std::string> take() override {
    std::string bytes;
    void* sample = &bytes;
    dds_sample_info_t info;
    while (dds_take(endpoint_.get(), &sample, &info, 1, 1) > 0) {
      if (info.valid_data) return bytes;
    }
    return std::nullopt;
  }

  /// A message that a stalled reader leaves no room for is dropped.
  void write(std::string_view bytes) override {
    std::string padded(bytes);
    padded.resize((padded.size() + 3) / 4 * 4);
    dds_write(endpoint_.get(), &padded);
  }

  std::optional<std::string> take_mismatch() override {
    dds_requested_incompatible_qos_status_t requested{};
    dds_offered_incompatible_qos_status_t offered{};
    if (is_reader_) {
      dds_get_requested_incompatible_qos_status(endpoint_.get(), &requested);
    } else {
      dds_get_offered_incompatible_qos_status(endpoint_.get(), &offered);
    }
    if (requested.total_count_change + offered.total_count_change == 0) return std::nullopt;
    return policy_name(is_reader_ ? requested.last_policy_id : offered.last_policy_id);
  }

 private:
  bool is_reader_;
  Entity topic_;
  Entity endpoint_;
};

class CycloneParticipant : public DdsParticipant {
 public:
  CycloneParticipant(int domain, const std::string& configuration)
      : domain_(dds_create_domain(domain, configuration.c_str()),
                "join domain " + std::to_string(domain) + "; check CYCLONEDDS_URI and the network"),
        participant_(dds_create_participant(domain, nullptr, nullptr), "create a participant"),
        discovery_(dds_create_reader(participant_.get(), DDS_BUILTIN_TOPIC_DCPSPUBLICATION, nullptr,
                                     nullptr),
                   "list topics"),
        wait_set_(dds_create_waitset(participant_.get()), "create a wait set") {}

  std::vector<DdsPublication> publications() override {
    dds_instance_handle_t own = 0;
    dds_get_instance_handle(participant_.get(), &own);
    dds_sample_info_t info;
    for (void* sample = nullptr; dds_take(discovery_.get(), &sample, &info, 1, 1) > 0;
         sample = nullptr) {
      const auto& writer = *static_cast<const dds_builtintopic_endpoint_t*>(sample);
      if (info.instance_state != DDS_IST_ALIVE) {
        known_.erase(info.instance_handle);
      } else if (info.valid_data && writer.participant_instance_handle != own) {
        known_[info.instance_handle] = {writer.topic_name, writer.type_name, read_qos(writer.qos)};
      }
      dds_return_loan(discovery_.get(), &sample, 1);
    }
    std::vector<DdsPublication> all;
    all.reserve(known_.size());
    for (const auto& entry : known_) all.push_back(entry.second);
    return all;
  }

  std::unique_ptr<DdsEndpoint> reader(const DdsPublication& wanted) override {
    return std::make_unique<CycloneEndpoint>(participant_.get(), wanted, wait_set_.get());
  }

  std::unique_ptr<DdsEndpoint> writer(const DdsPublication& offered) override {
    return std::make_unique<CycloneEndpoint>(participant_.get(), offered, std::nullopt);
  }

  void wait(std::chrono::milliseconds patience) override {
    dds_waitset_wait(wait_set_.get(), nullptr, 0, DDS_MSECS(patience.count()));
  }

 private:
  Entity domain_;
  Entity participant_;
  Entity discovery_;
  Entity wait_set_;
  std::map<dds_instance_handle_t, DdsPublication> known_;
};

}  // namespace

void cairn_join_dds_domain(int domain, const std::string& configuration,
                           std::unique_ptr<DdsParticipant>& participant) {
  participant = std::make_unique<CycloneParticipant>(domain, configuration);
}

}  // namespace cairn
