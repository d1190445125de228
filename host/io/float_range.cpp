#include "io/float_range.h"

#include <algorithm>

#include "core/text.h"

namespace morphogen::inline io {

void FloatRange::count(double sample) {
  // Maps of the land mark a gap with -9999 or less, and renderers their sky with a huge depth.
  const bool is_measured = sample > -9999 && sample < 1e9;
  if (!is_measured) return;
  least_ = std::min(least_, sample);
  greatest_ = std::max(greatest_, sample);
  ++counted_;
  beyond_ += sample > ceiling_ || sample < -0.05 ? 1 : 0;
}

bool FloatRange::settle(const InputFile& file, int colours, const Decoding& decoding) {
  is_stretched_ = beyond_ * (colours == 1 ? 10 : 2) > counted_ && least_ < greatest_;
  if (is_stretched_ && !decoding.stretches)
    file.fail("its values run from " + text_of(least_, 1) + " to " + text_of(greatest_, 1) +
              ", and a picture's from 0 to 1; give --levels auto to stretch them");
  return is_stretched_;
}

}  // namespace morphogen::inline io
