#include "io/text/imu_file.h"

#include <algorithm>
#include <array>
#include <cmath>
#include "engine/errors.h"
#include "io/text/csv.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

constexpr std::array<std::string_view, 7> kImuColumns{"timestamp", "w_x", "w_y", "w_z",
                                                      "a_x",       "a_y", "a_z"};

std::string usual_imu_column(const std::string& column) {
  std::string name = column.substr(0, column.find_first_of("[("));
  std::erase_if(name, [](char c) { return c == '_' || c == '.' || c == '-'; });
  if (name.starts_with("field")) name.erase(0, std::string_view("field").size());
  const auto is_among = [](std::string_view word, std::string_view words) {
    return std::ranges::count(split_words(words), word) > 0;
  };
  if (is_among(name, "t time timestamp stamp headerstamp timens timestampns times timestamps"))
    return "timestamp";
  if (name.size() < 2 || name.back() < 'x' || name.back() > 'z') return column;
  const std::string_view sensor = std::string_view(name).substr(0, name.size() - 1);
  if (is_among(sensor, "w wrss omega g gyr gyro gyroscope angularvelocity angvel"))
    return std::string("w_") + name.back();
  if (is_among(sensor,
               "a arss alpha acc accel accelerometer acceleration linearacceleration linacc"))
    return std::string("a_") + name.back();
  return column;
}

/// The power of ten of a second in which the samples come at 5 to 5000 Hz.
int imu_time_exponent(const CsvTable& table) {
  constexpr double kLongestPeriodS = 0.2;
  constexpr int kNanoseconds = -9;
  std::vector<double> steps;
  for (std::size_t i = 1; i < table.rows().size(); ++i) {
    steps.push_back(std::abs(table.finite_number(table.rows()[i], "timestamp") -
                             table.finite_number(table.rows()[i - 1], "timestamp")));
  }
  // Not the median, since a driver may stamp its samples in bursts.
  const auto usual = steps.begin() + 9 * std::ssize(steps) / 10;
  std::ranges::nth_element(steps, usual);
  int exponent = 0;
  while (exponent > kNanoseconds && *usual * std::pow(10, exponent) > kLongestPeriodS)
    exponent -= 3;
  return exponent;
}

}  // namespace

std::vector<ImuSample> read_imu_file(const std::filesystem::path& path) {
  constexpr double kBeyondAnySensor = 1e6;
  const CsvTable table(path, {kImuColumns.begin(), kImuColumns.end()}, usual_imu_column);
  if (table.rows().size() < 2)
    throw InputError(path.string() + " holds fewer than two samples; give the IMU's whole log");
  const int exponent = imu_time_exponent(table);
  std::vector<ImuSample> samples;
  samples.reserve(table.rows().size());
  for (const CsvRow& row : table.rows()) {
    const auto value = [&](int column) {
      const double number = table.finite_number(row, kImuColumns.at(column));
      if (std::abs(number) > kBeyondAnySensor)
        table.reject(row, kImuColumns.at(column), "rad/s or m/s^2");
      return static_cast<float>(number);
    };
    samples.push_back({table.time_ns(row, "timestamp", exponent),
                       {value(1), value(2), value(3)},
                       {value(4), value(5), value(6)}});
  }
  return samples;
}

}  // namespace cairn
