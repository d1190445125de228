#pragma once

#include <cstring>
#include <span>

#include "pipeline/backend.h"
#include "pipeline/plan.h"

namespace morphogen::inline pipeline {

/// Rows on their way between a ring and its copy on the host, which has the same shape.
struct Transfer {
  BytePlane device;
  BytePlane host;
  Range rows;
  bool is_ragged = false;  ///< As in `PlaneInfo`.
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
  /// These copy to the host and from it, once all work is done.
  virtual void read(void* to, const void* from, size_t bytes) { std::memcpy(to, from, bytes); }
  virtual void write(void* to, const void* from, size_t bytes) { std::memcpy(to, from, bytes); }

  /// The furthest that a sum found by FFT has been from a whole number, if there has been one.
  [[nodiscard]] virtual std::optional<double> worst_fft_miss() const { return std::nullopt; }

  /// Adds the time of later work to `times`, or with null stops. It is all there after the next
  /// call.
  virtual void time_stages(StageTimes* times) = 0;
};

}  // namespace morphogen::inline pipeline
