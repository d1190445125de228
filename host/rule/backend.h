// What a back end does. The calls are coarse, and state stays with the back end between them, so
// that a GPU sees only source rows coming in and pixels going out.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "core/stage_times.h"
#include "core/window.h"
#include "morphogen/error.h"
#include "rule/schedule.h"

namespace morphogen {

/// One band's pixels may be in the making, one on its way to the host and one being encoded.
inline constexpr int kDrawSlots = 3;

/// What a stage made, for the self-test. It has no values if the plan has no such stage.
struct PlaneCopy {
  std::string stage;
  int width = 0;
  std::vector<int16_t> values{};
};

/// One channel of one render. For each band in turn: `feed` its source rows, `prepare` it,
/// `advance` it through every step in order, and `draw` its output rows. Any call may return before
/// its work is done; calls come from one thread at a time.
class Simulation {
 public:
  virtual ~Simulation() = default;
  /// Adds the time of later work to `times`, or with null stops. It is all there after the next
  /// call.
  virtual void time_stages(StageTimes* times) = 0;
  /// Whether the next sweep carries on from the last one's marks, as the plan's `carry` says.
  virtual void set_carrying(bool carrying) = 0;
  /// Takes the next rows of the source's tones. They may be overwritten once this returns.
  virtual void feed(const Plane& tones, Range rows) = 0;
  virtual void prepare(Range band) = 0;
  virtual void advance(Range band, int step) = 0;
  virtual void draw(Range rows, int slot) = 0;
  /// Waits for a slot's pixels. They are in the host's memory until the slot is drawn into again.
  virtual Window<uint8_t> collect(int slot) = 0;
  /// Copies of the planes that `prepare` made, or after some steps those that `advance` did. The
  /// schedule has one band.
  virtual std::vector<PlaneCopy> inspect(int steps_taken) = 0;
};

/// A device has too little memory for this schedule; a finer one may do.
class OutOfDeviceMemory : public Error {
 public:
  using Error::Error;
};

class Workbench;

class Backend {
 public:
  virtual ~Backend() = default;
  /// For people: the back end's name, and what it runs on.
  [[nodiscard]] virtual std::string description() const = 0;
  /// The height of band that it works fastest on, for `channels` simulations at once.
  [[nodiscard]] virtual int preferred_band(const Plan& plan, int channels) const = 0;
  /// The bytes of the host's memory that it takes, whatever it does.
  [[nodiscard]] virtual int64_t overhead() const { return 0; }
  /// The bytes of the host's memory that a simulation would take.
  [[nodiscard]] virtual int64_t footprint(const Schedule& schedule) const = 0;
  /// Takes all the memory that the simulation will need. The schedule and its plan must outlive it.
  [[nodiscard]] virtual std::unique_ptr<Simulation> begin(const Schedule& schedule) = 0;
  [[nodiscard]] virtual std::unique_ptr<Workbench> workbench() = 0;
  /// The bytes read and written in a second by a large copy within its memory, at best.
  [[nodiscard]] virtual double copy_bandwidth() = 0;
  /// If so, colour growth takes its plain twin as well.
  [[nodiscard]] virtual bool is_reference() const { return false; }
};

}  // namespace morphogen
