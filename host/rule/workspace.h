#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "core/window.h"
#include "rule/backend.h"
#include "rule/schedule.h"
#include "rule/stages/blur.h"

namespace morphogen {

/// Vector code may run this far past the end of a row.
inline constexpr int kRowPaddingBytes = 128;

/// The memory that stages read and write. It is freed with this object.
class Memory {
 public:
  virtual ~Memory() = default;
  /// Aligned to 64 bytes.
  virtual void* allocate(size_t bytes) = 0;
  /// Makes a table of the plan readable by stages.
  virtual const void* share(const void* table, size_t bytes) = 0;
  [[nodiscard]] virtual bool is_real() const { return true; }
  [[nodiscard]] virtual bool is_the_hosts() const { return true; }
  /// Copies from the host, for all later work to see.
  virtual void write(void* to, const void* from, size_t bytes) { std::memcpy(to, from, bytes); }
  /// Copies to the host, once all work on it is done.
  virtual void read(void* to, const void* from, size_t bytes) const {
    std::memcpy(to, from, bytes);
  }
};

/// How a back end keeps the two-level state.
enum class StateForm : uint8_t {
  bytes,  ///< Two planes with a byte for each cell.
  bits,   ///< Three planes with a bit for each cell, the leftmost lowest.
};

/// Every plane and table of one simulation, each ring as small as the schedule allows.
/// Those that the plan has no use for are absent.
struct Workspace {
  Workspace(const Schedule& schedule, StateForm form, Memory& memory);

  struct Bytes {
    int64_t planes = 0;
    int64_t tables = 0;
  };
  /// What the constructor would allocate and share.
  static Bytes measure(const Schedule& schedule, StateForm form);

  /// The state that `step` starts from.
  [[nodiscard]] const Window<uint8_t>& state_at(int step) const {
    return states[modulo(step, state_count)];
  }

  // The picture, on cells.
  AxisView source_across, source_down;
  stage::TapsView soft_taps, grain_taps, broad_taps;
  const CurveEntry* curve = nullptr;
  Plane narrowed, tones, soft, broad, white_noise, noise;
  Plane scratch;  ///< Between the halves of a blur, and for a field's samples.

  // A pattern.
  std::array<FieldView, 2> bias_fields;
  FieldView level, start;

  // Orientation, on nodes; each pair is a cosine and a sine.
  stage::TapsView near_taps, far_taps;
  std::array<Plane, 2> tensor, near, far;
  Plane node_scratch, phase, spread_phase;
  FieldView angle;

  // Feedback, on nodes.
  stage::TapsView feedback_taps;
  Plane mean, excess, blurred_excess, feedback, spread_feedback;

  // Carrying from frame to frame, on nodes.
  stage::TapsView spread_taps;
  Plane tone_now, tone_then, changed, changed_nearby, activity;

  // The rule.
  BankView bank, inhibitors;
  const int16_t* weight_curve = nullptr;
  FieldView weight_field;
  Plane kernels, bias, weight;
  std::array<Window<uint8_t>, 3> states;
  int state_count = 0;

  // Drawing.
  stage::TapsView soften_taps;
  AxisView drawing_across, drawing_down;
  Plane field, softened, widened;
  std::array<Window<uint8_t>, kDrawSlots> pixels;
};

/// The shape, without memory, of a window that can hold any `rows` consecutive rows of a plane.
template <class T>
Window<T> window_shape(Size size, int rows, int64_t row_bytes);

/// The bytes that a window of that shape needs.
template <class T>
size_t window_bytes(const Window<T>& window) {
  const int slots = window.mask < 0 ? round_up(window.height, kRowAlignment) : window.mask + 1;
  return sizeof(T) * window.pitch * slots;
}

}  // namespace morphogen
