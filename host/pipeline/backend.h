// What a back end does. Planes stay with it from stage to stage and from frame to frame, so that a
// GPU sees only source rows coming in and pixels going out.
#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <string>

#include "core/stage_times.h"
#include "morphogen/error.h"
#include "pipeline/plan.h"

namespace morphogen {

/// Rows on their way between a ring and its copy on the host, which has the same shape.
struct Transfer {
  BytePlane device;
  BytePlane host;
  Range rows;
};

/// Runs one plan's stages. Any call may return before its work is done; calls come from one thread
/// at a time. As it stands, it is for a back end whose memory is the host's.
class Executor {
 public:
  virtual ~Executor() = default;

  /// Aligned to 64 bytes, and freed with this object. The content is undefined.
  virtual void* allocate(size_t bytes) = 0;
  /// Where the host is to read and write a block's rows.
  virtual void* host_copy_of(void* block, size_t /*bytes*/) { return block; }
  /// Makes a table readable by stages.
  virtual const void* share(const void* table, size_t /*bytes*/) { return table; }

  /// `area` is not empty, and spans whole rows.
  virtual void run(const Stage& stage, Rect area) = 0;

  /// Once it returns, the rows of the upload before may be overwritten on the host. These overwrite
  /// nothing that was still to be read at that upload.
  virtual void upload(std::span<const Transfer> /*transfers*/) {}
  virtual void start_download(std::span<const Transfer> /*transfers*/) {}
  /// Waits for the oldest download; at most two are under way. Throws unless its pixels are exact.
  virtual void await_download() {}
  /// Copies to the host, once all work is done.
  virtual void read(void* to, const void* from, size_t bytes) { std::memcpy(to, from, bytes); }

  /// Adds the time of later work to `times`, or with null stops. It is all there after the next
  /// call.
  virtual void time_stages(StageTimes* times) = 0;
};

/// A device has too little memory for this plan; a finer one may do.
class OutOfDeviceMemory : public Error {
 public:
  using Error::Error;
};

class Backend {
 public:
  virtual ~Backend() = default;

  /// For people: the back end's name, and what it runs on.
  [[nodiscard]] virtual std::string description() const = 0;
  [[nodiscard]] virtual bool packs_states() const { return false; }

  /// The height of band that it works fastest on.
  [[nodiscard]] virtual int preferred_band(const Graph& graph) const = 0;
  /// The bytes of the host's memory that it takes, whatever it does.
  [[nodiscard]] virtual int64_t overhead() const { return 0; }
  /// The bytes of the host's memory that an executor would take, with its blocks.
  [[nodiscard]] virtual int64_t footprint(const Plan& plan) const = 0;

  /// The plan must outlive the executor.
  [[nodiscard]] virtual std::unique_ptr<Executor> begin(const Plan& plan) = 0;

  /// The bytes read and written in a second by a large copy within its memory, at best.
  [[nodiscard]] virtual double copy_bandwidth() = 0;

  /// Whether colour growth, which is no stage, is to take its plain twin.
  [[nodiscard]] virtual bool grows_plainly() const { return false; }
};

}  // namespace morphogen
