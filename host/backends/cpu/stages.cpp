#include "backends/cpu/stages.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backends/cpu/stages.cpp"
#include <hwy/foreach_target.h>
#include <cstring>

#include "backends/cpu/simd/carry-inl.h"
#include "backends/cpu/simd/draw-inl.h"
#include "backends/cpu/simd/engrave-inl.h"
#include "backends/cpu/simd/fields-inl.h"
#include "backends/cpu/simd/filters-inl.h"
#include "backends/cpu/simd/marks-inl.h"
#include "backends/cpu/simd/nodes-inl.h"
#include "backends/cpu/simd/react-inl.h"
#include "backends/cpu/simd/setup-inl.h"
#include "backends/cpu/simd/strokes-inl.h"
#include "backends/cpu/simd/warp-inl.h"
#include "backends/cpu/simd/waves-inl.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// A stage without a SIMD version is left to the compiler to vectorise.
template <class AnyStage>
void run_row(const AnyStage& stage, int width, int y) {
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int x = 0; x < width; ++x) stage(x, y);
}

inline void run_row(const stage::DealSamples& s, int width, int y) {
  for (int x = 0; s.is_deep && x < width; ++x) s.deal<uint16_t>(x, y);
  if (s.is_deep) return;
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int x = 0; x < width; ++x) s.deal<uint8_t>(x, y);
}

inline void run_row(const stage::AddStepNoise& s, int width, int y) {
  int16_t* out = s.out.row(y);
  for (int x = 0; x < width; x += kLanes)
    store(hn::IfThenElseZero(load_bits(s.state.row(y), x), splat(1)), out + x);
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int x = 0; x < width; ++x) out[x] = static_cast<int16_t>(s.input.of(out[x] != 0, x, y));
}

inline void run_row(const stage::CompareBlurs& s, int width, int y) {
  if (s.kernels) {
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int x = 0; x < width; ++x)
      s.compare(x, y, s.kernels.at(x, y) == stage::kNoKernel, s.is_last);
  } else if (s.is_last) {
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int x = 0; x < width; ++x) s.compare(x, y, false, true);
  } else {
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int x = 0; x < width; ++x) s.compare(x, y, false, false);
  }
}

inline void run_row(const stage::InkPixels& s, int /*width*/, int y) {
  std::array<const uint8_t*, RowInking::kMostPlanes> rows{};
  for (int c = 0; c < s.inking.planes; ++c) rows[c] = s.planes[c].row(y);
  ink_row(s.inking, rows, s.out.row(y));
}

inline void run_row(const stage::CodeRows& s, int /*width*/, int y) {
  code_row(s.coder, y - s.first_row, s.own_row(y), s.other_row(y), s.out.row(y));
}

template <class AnyStage>
concept HasBorder = requires {
  AnyStage::kBorder;
};

template <HasBorder AnyStage>
HWY_FLATTEN void run_rows(const AnyStage& shared, Rect area) {
  constexpr int kBorder = AnyStage::kBorder;
  const AnyStage stage = shared;
  const int width = area.columns.end;
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    if (y < kBorder || y >= shared.rows() - kBorder || width < 2 * kBorder) {
      run_near_edge(shared, area.columns, y);
      continue;
    }
    run_near_edge(shared, {0, kBorder}, y);
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int x = kBorder; x < width - kBorder; ++x) stage(x, y, stage::Inside());
    run_near_edge(shared, {width - kBorder, width}, y);
  }
}

template <class AnyStage>
HWY_FLATTEN void run_rows(const AnyStage& shared, Rect area) {
  // A copy that no store can alias, so that its members stay in registers.
  const AnyStage stage = shared;
  for (int y = area.rows.begin; y < area.rows.end; ++y) run_row(stage, area.columns.end, y);
}

/// Kept apart, so that a profile names the stage.
template <class AnyStage>
HWY_NOINLINE void run_one_stage(const AnyStage& stage, Rect area) {
  if constexpr (!IsStep<AnyStage>) run_rows(stage, area);
}

void run_any_stage(const Stage& stage, Rect area) {
  std::visit([area](const auto& chosen) { run_one_stage(chosen, area); }, stage);
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morphogen::cpu {

HWY_EXPORT(run_any_stage);

void run_stage(const InstructionSet& set, const Stage& stage, Rect area) {
  set.pick(HWY_DISPATCH_TABLE(run_any_stage))(stage, area);
}

}  // namespace morphogen::cpu
#endif
