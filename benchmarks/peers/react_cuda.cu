// Gray-Scott as it is usually written for CUDA: float32, a thread for each cell, and a launch for
// each step. It prints the seconds of its first run, and the median of REPEATS more.
// Usage: react_cuda OUTPUT.pgm SIDE STEPS REPEATS
#include <cuda_runtime.h>

#include <chrono>
#include <cstdlib>
#include <iostream>

#include "gray_scott.h"

namespace {

void require(cudaError_t status) {
  if (status == cudaSuccess) return;
  std::cerr << "react_cuda: " << cudaGetErrorString(status) << "\n";
  std::exit(1);
}

/// Both planes of `now` and of `next` lie one after the other.
__global__ void step(const float* __restrict now, float* __restrict next, int side) {
  const int x = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x) + 1;
  const int y = static_cast<int>(blockIdx.y * blockDim.y + threadIdx.y) + 1;
  if (x > side || y > side) return;
  const int pitch = side + 2;
  const int a = y * pitch + x;
  const int b = a + pitch * pitch;
  step_cell(now + a, now + b, next[a], next[b], pitch);
}

/// From the host's memory to the host's memory. `device` has room for four planes.
void run(const Chemicals& start, Chemicals& result, float* device, int side, int steps) {
  const size_t cells = start.a.size();
  const size_t bytes = cells * sizeof(float);
  float* now = device;
  float* next = device + 2 * cells;
  require(cudaMemcpy(now, start.a.data(), bytes, cudaMemcpyHostToDevice));
  require(cudaMemcpy(now + cells, start.b.data(), bytes, cudaMemcpyHostToDevice));
  require(cudaMemcpy(next, now, 2 * bytes, cudaMemcpyDeviceToDevice));
  cudaLaunchConfig_t config{};
  config.blockDim = dim3(64, 4);
  config.gridDim = dim3((side + 63) / 64, (side + 3) / 4);
  for (; steps > 0; --steps, std::swap(now, next))
    require(cudaLaunchKernelEx(&config, step, now, next, side));
  require(cudaMemcpy(result.b.data(), now + cells, bytes, cudaMemcpyDeviceToHost));
}

}  // namespace

int main(int /*argc*/, char** argv) {
  using Clock = std::chrono::steady_clock;
  const int side = std::stoi(argv[2]);
  const Chemicals start(side);
  Chemicals result = start;
  void* device = nullptr;
  require(cudaMalloc(&device, 4 * start.a.size() * sizeof(float)));
  std::vector<double> seconds(1 + std::stoi(argv[4]));
  for (double& taken : seconds) {
    const auto began = Clock::now();
    run(start, result, static_cast<float*>(device), side, std::stoi(argv[3]));
    taken = std::chrono::duration<double>(Clock::now() - began).count();
  }
  require(cudaFree(device));
  result.save_pgm(argv[1]);
  std::sort(seconds.begin() + 1, seconds.end());
  std::cout << R"({"first_seconds": )" << seconds.front();
  if (seconds.size() > 1) std::cout << R"(, "median_seconds": )" << seconds[seconds.size() / 2];
  std::cout << "}\n";
}
