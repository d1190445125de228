// What a back end does. Planes stay with it from stage to stage and from frame to frame, so that a
// GPU sees only source rows coming in and pixels going out.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "core/shortfall.h"
#include "core/stage_times.h"
#include "morphogen/error.h"

namespace morphogen::inline pipeline {

// Only declared, so that code which passes a back end along need not know every stage.
class Executor;
class Graph;
struct Plan;

/// A device has too little memory for this plan; a finer one may do.
class OutOfDeviceMemory : public Shortfall {
 public:
  using Shortfall::Shortfall;
};

/// A job that is about to begin.
struct Effort {
  double seconds = 0;      ///< Roughly what its stages take one core.
  bool can_repeat = true;  ///< Whether it could be run again from its start.
};

/// What a back end is, for code that must tell them apart.
struct Capabilities {
  bool is_cpu = false;        ///< The fast one, of which each thread may have a share.
  bool is_plain = false;      ///< Work that is no stage is to take its reference version too.
  bool packs_states = false;  ///< It keeps a bit for each cell of a state, and not a byte.
  bool weighs_jobs = false;   ///< It would like to be told what to expect.
  bool has_fallback = false;  ///< A job that ends in a Shortfall will be run again on the CPU.
};

class Backend {
 public:
  virtual ~Backend() = default;

  /// For people: the back end's name, and what it runs on.
  [[nodiscard]] virtual std::string description() const = 0;
  [[nodiscard]] virtual Capabilities capabilities() const { return {}; }
  /// A card's place on the PCI bus; empty for any other back end.
  [[nodiscard]] virtual std::string bus_id() const { return ""; }

  /// The back end that now does the work, if this only chooses one. Several threads may use that at
  /// once.
  [[nodiscard]] virtual Backend& worker() { return *this; }
  /// Returns whether a device has begun to start, which the other calls then wait for.
  virtual bool expect(const Effort& /*effort*/) { return false; }

  /// The height of band that it works fastest on.
  [[nodiscard]] virtual int preferred_band(const Graph& graph) const = 0;
  /// The bytes of the host's memory that it takes, whatever it does.
  [[nodiscard]] virtual int64_t overhead() const { return 0; }
  /// The bytes of the host's memory that an executor would take, with its blocks.
  [[nodiscard]] virtual int64_t footprint(const Plan& plan) const = 0;

  [[nodiscard]] virtual bool uses_fft(const Plan& /*plan*/) const { return false; }

  /// The plan must outlive the executor.
  [[nodiscard]] virtual std::unique_ptr<Executor> begin(const Plan& plan) = 0;

  /// The bytes read and written in a second by a large copy within its memory, at best.
  [[nodiscard]] virtual double copy_bandwidth() = 0;
};

}  // namespace morphogen::inline pipeline
