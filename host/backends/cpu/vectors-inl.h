// Helpers for the files that Highway compiles once for each instruction set.
#if defined(MORPHOGEN_CPU_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_VECTORS_INL_H
#undef MORPHOGEN_CPU_VECTORS_INL_H
#else
#define MORPHOGEN_CPU_VECTORS_INL_H
#endif

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstring>
#include <span>

#include "backends/cpu/scratch.h"
#include "core/noise.h"
#include "core/ring_buffer.h"
#include "stages/resample.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using D16 = hn::CappedTag<int16_t, kMaxLanes>;
using D32 = hn::Repartition<int32_t, D16>;
using DU32 = hn::Repartition<uint32_t, D16>;
using DU16 = hn::RebindToUnsigned<D16>;
using DF32 = hn::Repartition<float, D16>;
using DHalf = hn::Half<D16>;
using V16 = hn::Vec<D16>;
using V32 = hn::Vec<D32>;
using VF32 = hn::Vec<DF32>;
using VU32 = hn::Vec<DU32>;

inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(D16()));
static_assert(kLanes % 8 == 0, "a vector of cells must fill whole bytes of a row of bits");

HWY_INLINE V16 load(const int16_t* from) {
  return hn::LoadU(D16(), from);
}

HWY_INLINE void store(V16 values, int16_t* to) {
  hn::StoreU(values, D16(), to);
}

HWY_INLINE V16 splat(int value) {
  return hn::Set(D16(), static_cast<int16_t>(value));
}

/// Half a vector's worth of 16-bit values, widened.
HWY_INLINE V32 load_wide(const int16_t* from) {
  return hn::PromoteTo(D32(), hn::LoadU(DHalf(), from));
}

HWY_INLINE V16 narrow(V32 low, V32 high) {
  return hn::Combine(D16(), hn::DemoteTo(DHalf(), high), hn::DemoteTo(DHalf(), low));
}

HWY_INLINE V16 clamp(V16 values, int low, int high) {
  return hn::Min(hn::Max(values, splat(low)), splat(high));
}

HWY_INLINE V32 clamp(V32 values, int low, int high) {
  return hn::Min(hn::Max(values, hn::Set(D32(), low)), hn::Set(D32(), high));
}

/// `x` is a multiple of kLanes.
HWY_INLINE hn::Mask<D16> load_bits(const uint8_t* row, int x) {
  return hn::LoadMaskBits(D16(), row + x / 8);
}

/// A bit for each lane, the first lowest.
HWY_INLINE uint32_t bits_of(hn::Mask<D16> mask) {
#if HWY_TARGET == HWY_AVX2
  // Highway's way uses `pext`, which takes over a hundred cycles on AMD's processors before Zen 3.
  return _mm_movemask_epi8(
      _mm_packs_epi16(_mm256_castsi256_si128(mask.raw), _mm256_extracti128_si256(mask.raw, 1)));
#elif HWY_TARGET == HWY_WASM
  return wasm_i16x8_bitmask(mask.raw);
#else
  uint64_t bits = 0;
  hn::StoreMaskBits(D16(), mask, reinterpret_cast<uint8_t*>(&bits));
  return static_cast<uint32_t>(bits);
#endif
}

/// `TableLookupBytes`, which Highway 1.0.3 does a byte at a time in WebAssembly.
template <class Table, class Indices>
HWY_INLINE Indices looked_up(Table table, Indices indices) {
#if HWY_TARGET == HWY_WASM
  return Indices{wasm_i8x16_swizzle(table.raw, indices.raw)};
#else
  return hn::TableLookupBytes(table, indices);
#endif
}

/// Touches no byte but those of these lanes, which other threads may be writing beside.
HWY_INLINE void store_bits(hn::Mask<D16> mask, uint8_t* row, int x) {
  const uint32_t bits = bits_of(mask);
  std::memcpy(row + x / 8, &bits, kLanes / 8);
}

/// `subkey(row_key, x)` and the half vector of keys after it.
HWY_INLINE VU32 noise_from(uint32_t row_key, int x) {
  const DU32 d;
  VU32 bits = hn::Add(hn::Mul(hn::Iota(d, 1), hn::Set(d, kGolden)),
                      hn::Set(d, row_key + static_cast<uint32_t>(x) * kGolden));
  bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<16>(bits)), hn::Set(d, kMurmurFirst));
  bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<13>(bits)), hn::Set(d, kMurmurSecond));
  return hn::Xor(bits, hn::ShiftRight<16>(bits));
}

/// The SIMD version of `stage::between_rows`, for one row of cells.
class RowBetween {
 public:
  RowBetween() = default;
  RowBetween(const Plane& spread, int shift, int y) {
    const stage::Between row(y, shift, spread.height);
    low_ = spread.row(row.low);
    high_ = spread.row(row.high);
    weight_ = row.weight;
  }

  [[nodiscard]] HWY_INLINE V16 at(int x) const {
    const V16 low = load(low_ + x);
    return hn::Add(low, hn::MulFixedPoint15(hn::Sub(load(high_ + x), low), splat(weight_)));
  }

 private:
  const int16_t* low_ = nullptr;
  const int16_t* high_ = nullptr;
  int weight_ = 0;
};

/// A row with each node's value 2^shift times, in one of three parts of this thread's scratch.
HWY_INLINE const int16_t* repeated(const int16_t* nodes, int shift, int width, int part = 0) {
  if (shift == 0) return nodes;
  const int length = width + 8 * kLanes;
  int16_t* out = scratch<int16_t>(size_t{3} * length) + part * length;
  for (int left = shift; left > 0; --left, nodes = out) {
    // From right to left, so that it can be done in place.
    for (int x = (width >> left) / kLanes * kLanes; x >= 0; x -= kLanes) {
      const V16 values = load(nodes + x);
      hn::StoreInterleaved2(values, values, D16(), out + ptrdiff_t{2} * x);
    }
  }
  return out;
}

/// Where a stage's reads must be folded.
template <class AnyStage>
HWY_NOINLINE void run_near_edge(const AnyStage& stage, Range columns, int y) {
  for (int x = columns.begin; x < columns.end; ++x) stage(x, y);
}

/// The hardware's prefetcher does not follow a walk down a narrow strip.
HWY_INLINE void prefetch_row(const int16_t* row, Range columns) {
  for (int x = columns.begin; x < columns.end; x += kMaxLanes) hwy::Prefetch(row + x);
}

/// Calls `visit(kernel, picks)` once for each kernel that a block of cells picks. `picks` holds the
/// block's rows of kernel numbers; those of held cells are passed over, and so is
/// whatever lies beyond the plane and is not `among` these.
template <size_t kRows, class Visit>
HWY_INLINE void for_each_kernel(const Plane& kernels, Range among, int x, int y,
                                const Visit& visit) {
  std::array<V16, kRows> picks;
  for (size_t j = 0; j < kRows; ++j) picks[j] = load(kernels.row(y + static_cast<int>(j)) + x);
  const int count = among.end;
  for (int done = among.begin - 1;;) {
    V16 least = splat(count);
    for (const V16& row : picks) {
      least = hn::Min(least, hn::IfThenElse(hn::Gt(row, splat(done)), row, least));
    }
    if (hn::AllTrue(D16(), hn::Eq(least, splat(count)))) return;
    done = hn::GetLane(hn::MinOfLanes(D16(), least));
    visit(done, picks);
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
