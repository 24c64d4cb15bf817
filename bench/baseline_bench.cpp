// Prints B in milliseconds: what one thread takes for each stereo frame of a sequence to read both
// images with cv::imread and find 2000 features in each with cv::ORB.
#include <fmt/format.h>

#include <chrono>
#include <opencv2/features2d.hpp>
#include <opencv2/imgcodecs.hpp>

int main(int argc, char** argv) {
  if (argc != 2) {
    fmt::print(stderr, "Usage: baseline_bench SEQUENCE\n");
    return 2;
  }
  std::vector<std::string> files;
  for (const char* folder : {"/image_0", "/image_1"}) {
    std::vector<std::string> side;
    cv::glob(std::string(argv[1]) + folder, side);
    files.insert(files.end(), side.begin(), side.end());
  }
  cv::setNumThreads(1);
  const auto orb = cv::ORB::create(2000);
  const auto start = std::chrono::steady_clock::now();
  for (const std::string& file : files) {
    std::vector<cv::KeyPoint> points;
    cv::Mat descriptors;
    orb->detectAndCompute(cv::imread(file, cv::IMREAD_GRAYSCALE), {}, points, descriptors);
  }
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  fmt::print("{}\n", 2 * time.count() / static_cast<double>(files.size()));
}
