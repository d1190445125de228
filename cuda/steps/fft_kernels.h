// What runs on the device around cuFFT's transforms.
#pragma once

#include "launch.h"
#include "stages/stage.h"

namespace morphogen::cuda {

/// The most planes that are transformed back at once.
inline constexpr int kMostInverses = 8;

/// The worst distances from a whole number are kept in this many places, so that threads seldom
/// wait for each other, and in units of 1 / kMissUnit.
inline constexpr int kMissPlaces = 256;
inline constexpr int kMissUnit = 4096;

/// A kernel with its centre at the origin and its negative half wrapped round.
struct PlaceKernel {
  static constexpr const char* kName = "place kernel";
  BankView bank;
  int kernel;
  Size size;
  float* plane;

  __device__ void operator()(int x, int y) const {
    const KernelShape shape = bank.shapes[kernel];
    const int dx = x <= shape.reach_x ? x : x - size.width;
    const int dy = y <= shape.reach_y ? y : y - size.height;
    const bool inside = dx >= -shape.reach_x && dy >= -shape.reach_y;
    plane[y * size.width + x] = inside ? static_cast<float>(bank.taps[shape.index(dx, dy)]) : 0.0F;
  }
};

/// A kernel that a half turn leaves unchanged has a real spectrum, which halves the cache.
struct KeepGains {
  static constexpr const char* kName = "keep gains";
  const cufftComplex* spectrum;
  int width;
  float normalisation;
  float* gains;

  __device__ void operator()(int x, int y) const {
    gains[y * width + x] = spectrum[y * width + x].x * normalisation;
  }
};

/// One part of the input of a tile and its halo, centred on zero, which halves the rounding error.
template <class AnyStep>
struct GatherTile {
  static constexpr const char* kName = "gather tile";
  AnyStep step;
  Rect source;
  int part;
  int width;
  float* plane;

  __device__ void operator()(int x, int y) const {
    const bool inside = x < source.columns.size() && y < source.rows.size();
    plane[y * width + x] =
        inside
            ? static_cast<float>(step.part(part, source.columns.begin + x, source.rows.begin + y)) -
                  step.mean_of(part)
            : 0.0F;
  }
};

struct ApplyGains {
  static constexpr const char* kName = "apply gains";
  const cufftComplex* spectra;  ///< Of each part.
  int parts;
  Size size;
  int count;
  const float* gains[kMostInverses];  ///< A filter's, once for each part.
  cufftComplex* products;

  __device__ void operator()(int x, int y) const {
    const int area = size.width * size.height;
    const int index = y * size.width + x;
    const cufftComplex values[]{spectra[index], spectra[(parts - 1) * area + index]};
    // A fixed number of rounds unrolls, which keeps the arrays out of local memory.
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kMostInverses; ++i) {
      if (i >= count) break;
      const float gain = gains[i][index];
      products[i * area + index] = {values[i % 2].x * gain, values[i % 2].y * gain};
    }
  }
};

template <class AnyStep>
struct SettleHeld {
  static constexpr const char* kName = "settle held cells";
  AnyStep step;

  __device__ void operator()(int x, int y) const {
    const int sums[AnyStep::kBanks]{};
    if (step.kernel_at(x, y) == stage::kNoKernel) step.settle(x, y, sums);
  }
};

/// Decides the cells whose kernels are in this batch: selects, rounds, checks and compares.
template <class AnyStep>
struct SelectAndCompare {
  static constexpr const char* kName = "select and compare";
  AnyStep step;
  Rect source;
  Size size;
  const float* planes;
  int count;
  /// For each plane; a kernel has one for each part of each bank in turn.
  int kernels[kMostInverses];
  float offsets[kMostInverses];  ///< What centring took from each sum.
  int* misses;

  [[nodiscard]] __device__ int rounded(int plane, float offset, int x, int y) const {
    const int index = (y - source.rows.begin) * size.width + x - source.columns.begin;
    const float value = planes[plane * size.area() + index] + offset;
    const float whole = rintf(value);
    const float miss = fabsf(value - whole);
    // Written so that what is not a number counts as the worst.
    const bool sane = miss <= 0.5F && fabsf(value) < 1e6F;
    const int missed = sane ? static_cast<int>(miss * kMissUnit) : kMissUnit;
    // Seldom true, once the first few cells have been seen.
    if (int* worst = misses + x % kMissPlaces; missed > *worst) atomicMax(worst, missed);
    return sane ? static_cast<int>(whole) : 0;
  }

  __device__ void operator()(int x, int y) const {
    const int kernel = step.kernel_at(x, y);
    int sums[AnyStep::kBanks]{};

    constexpr int kPlanes = AnyStep::kBanks * AnyStep::kParts;
    int first = -1;
    float own_offsets[kPlanes]{};
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kMostInverses; ++i) {
      const bool own = i < count && kernels[i] == kernel;
      first = own && i % kPlanes == 0 ? i : first;
      own_offsets[i % kPlanes] = own ? offsets[i] : own_offsets[i % kPlanes];
    }
    if (first < 0) return;
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kPlanes; ++i)
      sums[i / AnyStep::kParts] +=
          step.scale_of(i % AnyStep::kParts) * rounded(first + i, own_offsets[i], x, y);
    step.settle(x, y, sums);
  }
};

}  // namespace morphogen::cuda
