// Prints, as JSON, what the first card can do at best, and what starting it costs.
// Usage: ceilings MEGABYTES SIDE, for the size of its copies and the side of its transforms.
#include <algorithm>
#include <iostream>
#include <optional>
#include <string>

#include "core/stage_times.h"
#include "launch.h"
#include "steps/transforms.h"

namespace {

using namespace morphogen;
using namespace morphogen::cuda;

__global__ void do_nothing(Rect /*area*/) {}

/// Each is printed at once, so that a failure loses only those after it.
void print(const char* name, double value) {
  std::cout << "{\"" << name << "\": " << value << "}\n" << std::flush;
}

template <class Work>
double seconds_on(const Stream& stream, const Work& work) {
  return seconds_taken([&] {
    work();
    stream.synchronise();
  });
}

template <class Work>
double least_seconds_on(const Stream& stream, const Work& work) {
  double least = seconds_on(stream, work);
  for (int round = 0; round < 8; ++round) least = std::min(least, seconds_on(stream, work));
  return least;
}

void time_copies(const Stream& stream, size_t bytes) {
  const DeviceArray<char> from(bytes);
  const DeviceArray<char> to(bytes);
  PinnedArray<char> host;
  print("pinned_allocation_seconds", seconds_taken([&] { host = PinnedArray<char>(bytes); }));
  std::fill_n(host.get(), bytes, 1);
  const auto rate = [&](char* target, const char* source, cudaMemcpyKind kind) {
    return static_cast<double>(bytes) / least_seconds_on(stream, [&] {
             MORPHOGEN_CHECKED(cudaMemcpyAsync, target, source, bytes, kind, stream.get());
           });
  };
  print("upload_bytes_per_second", rate(from.get(), host.get(), cudaMemcpyHostToDevice));
  // A copy within the card both reads and writes each byte.
  print("copy_bytes_per_second", 2 * rate(to.get(), from.get(), cudaMemcpyDeviceToDevice));
  print("download_bytes_per_second", rate(host.get(), to.get(), cudaMemcpyDeviceToHost));
}

void time_launches(const Stream& stream) {
  constexpr int kMany = 100;
  const auto one = [&] { launch("nothing", do_nothing, stream, whole({1, 1}), {1, 1}, 0); };
  const auto many = [&] {
    for (int i = 0; i < kMany; ++i) one();
  };
  print("first_launch_seconds", seconds_on(stream, one));
  print("launch_and_wait_seconds", least_seconds_on(stream, one));
  print("queued_launch_seconds", least_seconds_on(stream, many) / kMany);
}

void time_transforms(const Stream& stream, Size size) {
  print("cufft_load_seconds", seconds_taken(cufft));
  const DeviceArray<float> plane(size.area());
  const DeviceArray<cufftComplex> spectrum(Transforms::spectrum_of(size).area());
  MORPHOGEN_CHECKED(cudaMemsetAsync, plane.get(), 1, size.area() * sizeof(float), stream.get());
  std::optional<Transforms> transforms;
  const auto plan = [&] { transforms.emplace(size, 1, stream); };
  const auto transform = [&] { transforms->forward(plane.get(), spectrum.get()); };
  print("cufft_cold_plan_seconds", seconds_on(stream, plan));
  print("cufft_first_transform_seconds", seconds_on(stream, transform));
  print("cufft_warm_plan_seconds", least_seconds_on(stream, plan));
  print("cufft_transform_seconds", least_seconds_on(stream, transform));
}

}  // namespace

int main(int /*argc*/, char** argv) try {
  std::optional<Stream> stream;
  print("cuda_start_seconds", seconds_taken([&] { stream.emplace(); }));
  time_copies(*stream, std::stoul(argv[1]) << 20);
  time_launches(*stream);
  time_transforms(*stream, {std::stoi(argv[2]), std::stoi(argv[2])});
} catch (const std::exception& error) {
  std::cerr << "ceilings: " << error.what() << "\n";
  return 1;
}
