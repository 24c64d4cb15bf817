#include <gmock/gmock.h>

#include <future>

#include <random>
#include "nodes/transport/link_receiver.h"
#include "nodes/transport/link_sender.h"
#include "tests/nodes/transport/cutting_proxy.h"
#include "tests/support/scratch_folder.h"

namespace cairn::test {
namespace {

using testing::HasSubstr;

auto fails_with(const std::string& words) {
  return testing::ThrowsMessage<std::runtime_error>(HasSubstr(words));
}

TEST(Endpoint, IsOnLoopbackUnlessThereAreKeys) {
  EXPECT_EQ(make_endpoint("7400", {}).address, "tcp://127.0.0.1:7400");
  EXPECT_EQ(make_endpoint("tcp://[::1]:7400", {}).address, "tcp://[::1]:7400");
  for (const char* text : {"tcp://*:7400", "tcp://0.0.0.0:7400", "tcp://127.0.0.1.invalid:7400",
                           "tcp://127.0.0.1:0;server.invalid:7400"}) {
    EXPECT_THAT([&] { make_endpoint(text, {}); }, fails_with("needs keys")) << text;
  }
  for (const char* text : {"", "70000", "tcp://localhost", "udp://127.0.0.1:7400"}) {
    EXPECT_THAT([&] { make_endpoint(text, {}); }, fails_with("is no endpoint")) << text;
  }
  const ScratchFolder folder;
  write_key_files(folder.path());
  EXPECT_TRUE(make_endpoint("tcp://*:7400", folder.path() / "server.key").keys);
}

TEST(Keys, ArePrivateAndNeverOverwritten) {
  using std::filesystem::perms;
  const ScratchFolder folder;
  write_key_files(folder.path());
  const auto file = folder.path() / "server.key";
  EXPECT_EQ(status(file).permissions(), perms::owner_read | perms::owner_write);
  EXPECT_THAT([&] { write_key_files(folder.path()); }, fails_with("exists"));
  folder.write("server.key", folder.read("server.key").substr(0, 120));
  EXPECT_THAT([&] { read_key_file(file); }, fails_with("lacks valid"));
}

class Link : public testing::Test {
 protected:
  void listen(const std::filesystem::path& keys = {}) {
    receiver_ = std::make_unique<LinkReceiver>(LinkOptions{"*", keys});
    options_.endpoint = receiver_->address();
  }

  /// Takes bundles on another thread, until it is stopped.
  std::jthread serve() {
    return std::jthread([this](const std::stop_token& stop) {
      while (receiver_->receive(edges_, stop)) continue;
    });
  }

  const EdgeTypes edges_{{"a", "A"}};
  ScratchFolder folder_;
  LinkSenderOptions options_;
  std::unique_ptr<LinkReceiver> receiver_;
};

TEST_F(Link, KeepsEveryTickAndHoldsTheSenderToItsWindow) {
  constexpr std::uint64_t kTicks = 300;
  listen();
  options_.window = 3;
  std::atomic<std::uint64_t> sent = 0;
  auto sending = std::async(std::launch::async, [&] {
    LinkSender sender(options_);
    sender.greet(edges_);
    for (; sent <= kTicks; ++sent) {
      Bundle bundle{sent, -7, sent == kTicks};
      if (sent % 2 == 0) bundle.messages["a"] = std::make_shared<std::string>(sent, 'x');
      sender.send(bundle);
    }
  });
  for (std::uint64_t tick = 0; tick <= kTicks; ++tick) {
    if (tick % 100 == 1) std::this_thread::sleep_for(std::chrono::milliseconds(30));
    EXPECT_LT(sent, tick + options_.window);
    const Bundle bundle = receiver_->receive(edges_, {}).value_or(Bundle{});
    EXPECT_EQ(bundle.t_ns, -7);
    EXPECT_EQ(bundle.end_of_stream, tick == kTicks);
    EXPECT_EQ(bundle.messages.empty(), tick % 2 == 1);
    for (const auto& [edge, bytes] : bundle.messages) EXPECT_EQ(bytes->size(), tick);
  }
  sending.get();
}

TEST_F(Link, LosesAndDoublesNothingWhereverItIsCut) {
  constexpr std::uint64_t kTicks = 12;
  for (unsigned seed = 0; seed < 6; ++seed) {
    std::mt19937 random(seed);
    std::uniform_int_distribution<std::int64_t> bytes(1, 5000);
    listen();
    const CuttingProxy proxy(options_.endpoint,
                             {bytes(random), bytes(random), bytes(random), bytes(random)});
    options_.endpoint = proxy.port();
    options_.window = 1 + seed;
    auto sending = std::async(std::launch::async, [&] {
      LinkSender sender(options_);
      sender.greet(edges_);
      for (std::uint64_t tick = 0; tick <= kTicks; ++tick)
        sender.send(
            {tick, 0, tick == kTicks, {{"a", std::make_shared<std::string>(700 + tick, 'x')}}});
    });
    for (std::uint64_t tick = 0; tick <= kTicks; ++tick)
      EXPECT_EQ(receiver_->receive(edges_, {}).value_or(Bundle{}).messages.at("a")->size(),
                700 + tick);
    sending.get();
  }
}

TEST_F(Link, RefusesWrongEdgesAndASecondSender) {
  listen();
  const std::jthread server = serve();
  EXPECT_THAT([&] { LinkSender(options_).greet({{"a", "B"}}); }, fails_with("A is needed"));
  LinkSender first(options_);
  first.greet(edges_);
  EXPECT_THAT([&] { LinkSender(options_).greet(edges_); }, fails_with("is taken"));
  first.send({.end_of_stream = true});
}

TEST_F(Link, GivesUpOnAReceiverThatNeverAnswers) {
  listen();
  options_.connect_timeout_s = 0;
  EXPECT_THAT([&] { LinkSender(options_).greet(edges_); }, fails_with("did not answer"));
}

TEST_F(Link, LetsInOnlyTheClientOfItsKeys) {
  write_key_files(folder_.path());
  write_key_files(folder_.path() / "other");
  const CurveKeys other = read_key_file(folder_.path() / "other/client.key");
  folder_.write("mixed.key", "secret " + other.secret_key + "\npublic " + other.public_key +
                                 "\npeer " + read_key_file(folder_.path() / "client.key").peer_key);
  listen(folder_.path() / "server.key");
  const std::jthread server = serve();
  const auto greet = [&] { LinkSender(options_).greet(edges_); };
  EXPECT_THAT(greet, fails_with("keys"));
  for (const char* file : {"other/client.key", "mixed.key"}) {
    options_.keys = folder_.path() / file;
    EXPECT_THAT(greet, fails_with("keys")) << file;
  }
  options_.keys = folder_.path() / "client.key";
  EXPECT_NO_THROW(greet());
}

}  // namespace
}  // namespace cairn::test
