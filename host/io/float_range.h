// Floating point may hold heights, depths or counts, which are nowhere near 0 to 1.
#pragma once

#include <cstdint>
#include <limits>

#include "core/os/input_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

class FloatRange {
 public:
  /// Linear light may go far beyond white and still be a picture.
  explicit FloatRange(bool is_light) : ceiling_(is_light ? 64 : 1.05) {}

  /// Each of the picture's samples is counted first.
  void count(double sample);
  /// Then this says whether they are to be stretched. It throws an Error if they would have to be,
  /// and that is not allowed. A colour picture may have more of them out of range than a grey one.
  bool settle(const InputFile& file, int colours, const Decoding& decoding);

  [[nodiscard]] double share(double sample) const {
    return is_stretched_ ? (sample - least_) / (greatest_ - least_) : sample;
  }

 private:
  double ceiling_;
  double least_ = std::numeric_limits<double>::max();
  double greatest_ = -least_;
  int64_t counted_ = 0;
  int64_t beyond_ = 0;
  bool is_stretched_ = false;
};

}  // namespace morphogen::inline io
