#include "tests/peers/fast_dds.h"

#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastrtps/utils/IPLocator.h>
#include <chrono>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <map>
#include <thread>

namespace cairn::test {
namespace {

namespace dds = eprosima::fastdds::dds;
namespace rtps = eprosima::fastrtps::rtps;

class BytesType : public dds::TopicDataType {
 public:
  explicit BytesType(const std::string& name) {
    setName(name.c_str());
    m_typeSize = 1024;
    m_isGetKeyDefined = false;
    auto_fill_type_object(false);
    auto_fill_type_information(false);
  }

  bool serialize(void* data, rtps::SerializedPayload_t* payload) override {
    const auto& bytes = *static_cast<std::string*>(data);
    std::memcpy(payload->data, bytes.data(), payload->length = bytes.size());
    payload->encapsulation = CDR_LE;
    return true;
  }
  bool deserialize(rtps::SerializedPayload_t* payload, void* data) override {
    static_cast<std::string*>(data)->assign(reinterpret_cast<char*>(payload->data),
                                            payload->length);
    return true;
  }
  std::function<std::uint32_t()> getSerializedSizeProvider(void* data) override {
    return [data] { return static_cast<std::uint32_t>(static_cast<std::string*>(data)->size()); };
  }
  void* createData() override { return new std::string(); }
  void deleteData(void* data) override { delete static_cast<std::string*>(data); }
  bool getKey(void* /*data*/, rtps::InstanceHandle_t* /*handle*/, bool /*force_md5*/) override {
    return false;
  }
};

dds::DomainParticipantQos on_loopback() {
  dds::DomainParticipantQos qos;
  const auto udp = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
  udp->interfaceWhiteList = {"127.0.0.1"};
  qos.transport().use_builtin_transports = false;
  qos.transport().user_transports = {udp};
  // With a unicast locator of its own and a peer to call, it neither joins nor uses a multicast
  // group.
  rtps::Locator_t loopback;
  rtps::IPLocator::setIPv4(loopback, "127.0.0.1");
  qos.wire_protocol().builtin.metatrafficUnicastLocatorList.push_back(loopback);
  qos.wire_protocol().builtin.initialPeersList.push_back(loopback);
  return qos;
}

template <class Qos>
Qos with_policies(Qos qos, const PeerQos& wanted) {
  qos.reliability().kind =
      wanted.is_reliable ? dds::RELIABLE_RELIABILITY_QOS : dds::BEST_EFFORT_RELIABILITY_QOS;
  qos.durability().kind =
      wanted.is_durable ? dds::TRANSIENT_LOCAL_DURABILITY_QOS : dds::VOLATILE_DURABILITY_QOS;
  qos.history().depth = 20;
  qos.endpoint().history_memory_policy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  qos.data_sharing().off();
  return qos;
}

}  // namespace

struct FastDdsNode::Entities {
  dds::DomainParticipant* participant = nullptr;
  std::map<std::string, dds::Topic*> topics{};
  std::vector<dds::DataWriter*> writers{};
  std::vector<std::pair<dds::DataReader*, Fields>> readers{};

  dds::Topic* topic(const std::string& name, const std::string& type) {
    if (participant->find_type(type).empty())
      dds::TypeSupport(new BytesType(type)).register_type(participant);
    if (!topics.contains(name))
      topics[name] = participant->create_topic("rt" + name, type, dds::TOPIC_QOS_DEFAULT);
    return topics.at(name);
  }
};

FastDdsNode::FastDdsNode(int domain) : entities_(std::make_unique<Entities>()) {
  entities_->participant =
      dds::DomainParticipantFactory::get_instance()->create_participant(domain, on_loopback());
  if (entities_->participant == nullptr) throw std::runtime_error("cannot join the domain");
}

FastDdsNode::~FastDdsNode() {
  entities_->participant->delete_contained_entities();
  dds::DomainParticipantFactory::get_instance()->delete_participant(entities_->participant);
}

int FastDdsNode::advertise(const std::string& topic, const std::string& type, const PeerQos& qos) {
  entities_->writers.push_back(
      entities_->participant->create_publisher(dds::PUBLISHER_QOS_DEFAULT)
          ->create_datawriter(entities_->topic(topic, type),
                              with_policies(dds::DATAWRITER_QOS_DEFAULT, qos)));
  return static_cast<int>(entities_->writers.size()) - 1;
}

void FastDdsNode::publish(int publisher, const Fields& write) {
  eprosima::fastcdr::FastBuffer buffer;
  Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR);
  cdr.serialize_encapsulation();
  write(cdr);
  std::string bytes(buffer.getBuffer(), cdr.getSerializedDataLength());
  entities_->writers.at(publisher)->write(&bytes);
}

bool FastDdsNode::is_heard(int publisher) const {
  dds::PublicationMatchedStatus status;
  entities_->writers.at(publisher)->get_publication_matched_status(status);
  return status.current_count > 0;
}

void FastDdsNode::subscribe(const std::string& topic, const std::string& type, const PeerQos& qos,
                            Fields read) {
  entities_->readers.emplace_back(
      entities_->participant->create_subscriber(dds::SUBSCRIBER_QOS_DEFAULT)
          ->create_datareader(entities_->topic(topic, type),
                              with_policies(dds::DATAREADER_QOS_DEFAULT, qos)),
      std::move(read));
}

void FastDdsNode::spin(double seconds) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  do {
    for (const auto& [reader, read] : entities_->readers) {
      std::string bytes;
      dds::SampleInfo info;
      while (reader->take_next_sample(&bytes, &info) == ReturnCode_t::RETCODE_OK) {
        if (!info.valid_data) continue;
        eprosima::fastcdr::FastBuffer buffer(bytes.data(), bytes.size());
        Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR);
        cdr.read_encapsulation();
        read(cdr);
        if (bytes.size() - cdr.getSerializedDataLength() >= 4)
          throw std::runtime_error("a message is longer than its type");
      }
    }
    std::this_thread::sleep_for(std::chrono::microseconds(500));
  } while (std::chrono::steady_clock::now() < end);
}

void put_header(Cdr& cdr, std::int64_t t_ns, const std::string& frame) {
  cdr << static_cast<std::int32_t>(t_ns / 1'000'000'000)
      << static_cast<std::uint32_t>(t_ns % 1'000'000'000) << frame;
}

void put_pose(Cdr& cdr, const Pose& pose) {
  const Eigen::Quaterniond turn(pose.linear());
  cdr << pose(0, 3) << pose(1, 3) << pose(2, 3) << turn.x() << turn.y() << turn.z() << turn.w();
}

}  // namespace cairn::test
