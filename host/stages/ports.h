// How a stage declares the planes and tables that it uses. The planner derives all else from this.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/ring_buffer.h"
#include "filters/axis.h"
#include "filters/bank.h"
#include "filters/field.h"
#include "filters/gaussian.h"

namespace morphogen::inline stages {

/// Along one axis, the part of a plane that a stage reads for its positions.
///
/// A position stands for the values at the same place: one of the same resolution, all that it
/// covers in a finer plane, or the one that covers it in a coarser. `margin` more are read on each
/// side. With an axis, the margin counts positions, and the axis says what each of those reads.
struct Span {
  static constexpr int kAnywhere = 1 << 26;

  int margin = 0;
  AxisView axis{};

  /// `finer_by` is the power of two by which the plane's resolution exceeds the positions'.
  [[nodiscard]] Range of(Range positions, int finer_by) const {
    if (axis.taps > 0) {
      const Range outputs = positions.grown(margin).clipped(axis.size);
      return {axis.first[outputs.begin], axis.first[outputs.end - 1] + axis.taps};
    }
    const Range covered =
        finer_by >= 0
            ? Range{positions.begin << finer_by, positions.end << finer_by}
            : Range{positions.begin >> -finer_by, divide_up(positions.end, 1 << -finer_by)};
    return covered.grown(margin);
  }
};

struct Reach {
  Span across{};
  Span down{};
};

inline Reach around(int across, int down) {
  return {{across}, {down}};
}

/// What differs from one run of a program to the next.
struct FrameValues {
  int number = 0;    ///< 0 for a frame that starts afresh.
  int handover = 0;  ///< Q15: how far the marks have gone over to the next segment's.
};

enum class Use : uint8_t {
  read,
  write,     ///< At the stage's own position, whatever was there.
  update,    ///< Reads and writes there.
  annotate,  ///< Reads there; a back end may leave notes of its own for the next such stage.
};

/// A map's memory is counted by whoever read it. One that changes is given to a device anew for
/// each picture.
enum class TableKind : uint8_t { own, map, changing_map };

/// What a stage's `declare` tells. The first plane that it writes or updates gives its positions.
/// A plane that is absent is passed over.
class Ports {
 public:
  virtual ~Ports() = default;

  template <class T>
  void reads(RingBuffer<T>& plane, const Reach& reach = {}) {
    use(plane, Use::read, reach);
  }
  template <class... T>
  void reads_each(RingBuffer<T>&... planes) {
    (reads(planes), ...);
  }
  /// In these two, `across` is for a plane that has several values for each position.
  template <class T>
  void writes(RingBuffer<T>& plane, Span across = {}) {
    use(plane, Use::write, {across});
  }
  template <class T>
  void updates(RingBuffer<T>& plane, Span across = {}) {
    use(plane, Use::update, {across});
  }
  void annotates(Plane& plane) { use(plane, Use::annotate, {}); }
  virtual void takes(FrameValues& /*frame*/) {}
  /// The ranges on which a stage's arithmetic relies: of a plane that it reads, and of a member. In
  /// a debug or sanitised build, `reference` asserts them.
  virtual void expects(const Plane& /*plane*/, int /*least*/, int /*greatest*/) {}
  virtual void expects(int /*member*/, int /*least*/, int /*greatest*/) {}

  template <class T>
  void table(const T*& values, int64_t count) {
    values = values != nullptr && count > 0
                 ? static_cast<const T*>(on_table(values, count * sizeof(T), TableKind::own))
                 : nullptr;
  }
  void table(TapsView& taps) { table(taps.weights, taps.reach); }
  void table(AxisView& axis) {
    table(axis.first, axis.size);
    table(axis.weights, int64_t{axis.size} * axis.taps);
  }
  void table(BankView& view) {
    table(view.taps, std::ssize(view.bank->taps()));
    table(view.shapes, view.bank->size());
  }
  void table(FieldView& field) {
    on_field(field);
    if (field.tones != nullptr)
      field.tones = static_cast<const int16_t*>(
          on_table(field.tones, field.map_size.area() * sizeof(int16_t),
                   field.tones_change ? TableKind::changing_map : TableKind::map));
  }

 protected:
  /// These give what the stage is to use instead.
  virtual BytePlane on_plane(const BytePlane& plane, Use use, const Reach& reach) = 0;
  virtual const void* on_table(const void* values, size_t bytes, TableKind kind) = 0;
  virtual void on_field(FieldView& /*field*/) {}

 private:
  template <class T>
  void use(RingBuffer<T>& plane, Use how, const Reach& reach) {
    if (plane) plane = on_plane(plane.template as<uint8_t>(), how, reach).template as<T>();
  }
};

}  // namespace morphogen::inline stages
