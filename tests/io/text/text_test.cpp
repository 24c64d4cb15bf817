#include <sys/resource.h>

#include <csignal>
#include <random>

#include "io/text/atomic_file.h"
#include "io/text/class_priors_file.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

using namespace std::string_literals;

TEST(TextFile, EveryEncodingAndLineEndGivesTheSameText) {
  const ScratchFolder folder;
  for (const std::string& bytes :
       {"aé\nb"s, "\xEF\xBB\xBF"s + "aé\r\nb", "aé\rb"s, "\xFF\xFE"s + "a\0\xE9\0\r\0\n\0b\0"s,
        "\xFE\xFF\0a\0\xE9\0\n\0b"s, "a\0\xE9\0\n\0b\0"s}) {
    EXPECT_EQ(read_text(folder.write("a.txt", bytes)), "aé\nb");
  }
}

TEST(TextFile, LinesKeepTheirNumbers) {
  const ScratchFolder folder;
  const auto lines = read_lines(folder.write("a.txt", "# note\n\n \t\n  x y \n"));
  ASSERT_EQ(lines.size(), 1U);
  EXPECT_EQ(lines[0].number, 4U);
  EXPECT_EQ(lines[0].text, "x y");
}

TEST(TextFile, SaysWhyAFileCannotBeRead) {
  const ScratchFolder folder;
  EXPECT_THAT([&] { read_text(folder.write("a", "ok\n\xE0\x02")); }, refuses_with("a:2: this is"));
  EXPECT_THAT([&] { read_text(folder.path() / "none"); }, refuses_with("No such file"));
  EXPECT_THAT([&] { read_text(folder.path()); }, refuses_with("is a folder"));
  EXPECT_THAT([&] { read_bytes(folder.write("a", "12345"), 4); }, refuses_with("limit"));
}

TEST(Seconds, AreExactToTheNanosecond) {
  EXPECT_EQ(parse_seconds("1403636579.763555584"), 1403636579763555584);
  EXPECT_EQ(parse_seconds("1.403636579763555584E+09"), 1403636579763555584);
  EXPECT_EQ(parse_seconds("1.036150e-01"), 103615000);
  EXPECT_EQ(parse_seconds("-.0000000015"), -2);
  EXPECT_EQ(parse_seconds("+3"), 3000000000);
  EXPECT_EQ(parse_seconds("1e-30"), 0);
  for (const char* bad : {"", ".", "1,5", "1e", "nan", "inf", "1 2", "+-1", "1403636579763"}) {
    EXPECT_EQ(parse_seconds(bad), std::nullopt) << bad;
  }
}

TEST(Seconds, SurviveBeingWritten) {
  EXPECT_EQ(format_seconds(-200'000'000), "-0.200000");
  std::mt19937_64 random(1);
  std::uniform_int_distribution<std::int64_t> times(-4e18, 4e18);
  for (int i = 0; i < 2000; ++i) {
    const std::int64_t t_ns = times(random) >> (i % 62);
    ASSERT_EQ(parse_seconds(format_seconds(t_ns)), t_ns);
  }
}

TEST(AtomicFile, AFailedWriteKeepsTheOldFileAndLeavesNothingBehind) {
  const ScratchFolder folder;
  const auto path = folder.write("map", "old");
  // A limit on file size makes write() fail part-way, as a full disk does.
  rlimit original{};
  getrlimit(RLIMIT_FSIZE, &original);
  const rlimit small{100, original.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  EXPECT_THROW(write_file_atomically(path, std::string(1000, 'x')), std::system_error);
  setrlimit(RLIMIT_FSIZE, &original);
  std::signal(SIGXFSZ, handler);

  EXPECT_EQ(read_bytes(path), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
  write_file_atomically(path, "new");
  EXPECT_EQ(read_bytes(path), "new");
}

TEST(AtomicFile, PreparingFindsAnUnwritablePlaceAndHarmsNothing) {
  const ScratchFolder folder;
  const auto file = folder.write("file", "kept");
  EXPECT_THAT([&] { prepare_output(file / "map"); }, refuses_with("cannot write"));
  EXPECT_THAT([&] { prepare_output(folder.path()); }, refuses_with("Is a directory"));
  prepare_output(file);
  EXPECT_EQ(read_bytes(file), "kept");
}

TEST(ClassPriors, AreReadOrRefusedWithTheLine) {
  const ScratchFolder folder;
  const auto read = [&](const std::string& text) {
    return read_class_priors(folder.write("c.toml", text));
  };
  const std::string start = "['fire hydrant']\nextents_m = [1, 0.5, 2]\n";
  const auto priors = read(start + "sigmas_m = [0.1, 0.2, 0.3]");
  EXPECT_EQ(priors.at("fire hydrant").extents_m, Eigen::Vector3d(1, 0.5, 2));
  EXPECT_EQ(priors.at("fire hydrant").sigmas_m, Eigen::Vector3d(0.1, 0.2, 0.3));
  for (const char* line : {"sigmas_m = [1, 0, 1]", "sigmas_m = [1, 1]", "sigma = 1", "= ["}) {
    EXPECT_THAT([&] { read(start + line); }, refuses_with("c.toml:3:")) << line;
  }
  for (const char* line : {"boxiness = 1.5", "boxiness = [0, 0, 0]", "boxiness = 'yes'",
                           "boxiness = nan", "heading_sigma_rad = 5"}) {
    EXPECT_THAT([&] { read(start + line + "\nsigmas_m = [1, 1, 1]"); }, refuses_with("c.toml:3:"))
        << line;
  }
  EXPECT_THAT([&] { read(""); }, refuses_with("holds no class"));
}

TEST(ClassPriors, ReadBackAsTheyAreWritten) {
  const ScratchFolder folder;
  const ClassPriors written{
      {"a \"b\"\n.é", {{4, 1.75, 1.5}, {0.5, 0.25, 0.2}, {0.8, 0.3}, false, 0.1}},
      {"include", ShapePrior::of_unknown_size()}};
  const ClassPriors read = read_class_priors(folder.write("c.toml", format_class_priors(written)));
  ASSERT_EQ(read.size(), 2U);
  for (const auto& [label, shape] : written) {
    EXPECT_EQ(read.at(label).extents_m, shape.extents_m);
    EXPECT_EQ(read.at(label).sigmas_m, shape.sigmas_m);
    EXPECT_EQ(read.at(label).boxiness, shape.boxiness);
    EXPECT_EQ(read.at(label).heading_sigma_rad, shape.heading_sigma_rad);
    EXPECT_EQ(read.at(label).is_size_unknown, shape.is_size_unknown);
  }
}

TEST(ClassPriors, OverrideWhatTheyInclude) {
  const ScratchFolder folder;
  folder.write("a.toml", "[Bin]\n[post]\n");
  const ClassPriors priors =
      read_class_priors(folder.write("b.toml", "include = ['a.toml']\n[bin]\nboxiness = 1"));
  EXPECT_THAT(priors, testing::ElementsAre(testing::Key("bin"), testing::Key("post")));
  EXPECT_EQ(priors.at("bin").boxiness.plan, 1);
  EXPECT_THAT([&] { read_class_priors(folder.write("c.toml", "include = ['c.toml']")); },
              refuses_with("c.toml:1: the files include each other"));
}

}  // namespace
}  // namespace cairn
