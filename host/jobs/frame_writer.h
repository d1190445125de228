#pragma once

#include <array>
#include <optional>

#include "core/threads.h"
#include "io/video.h"
#include "sequence/ledger.h"

namespace morphogen {

/// Writes each frame, to a file of its own or into a video, while the next is being rendered.
class FrameWriter {
 public:
  /// `items` are those that are known beforehand.
  FrameWriter(const Job& job, const std::vector<Item>& items, int64_t run_length, VideoFormat video,
              const Sound& sound);

  [[nodiscard]] const Ledger& ledger() const { return ledger_; }
  [[nodiscard]] int64_t written() const { return written_; }

  /// For the next frame.
  [[nodiscard]] RasterSink sink();
  /// Writes the frame that the last sink was given.
  void write(int64_t place, const Item& item);
  void finish();

 private:
  const Job& job_;
  std::optional<OutputNames> names_;
  Ledger ledger_;
  std::optional<VideoWriter> video_;
  std::array<Raster, 2> rasters_;  ///< The one being rendered, and the one being written.
  int64_t written_ = 0;
  Background encoder_;
};

}  // namespace morphogen
