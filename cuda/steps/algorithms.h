#pragma once

#include <cstdint>

#include "resources.h"

namespace morphogen::cuda {

/// The back end's whole use of Thrust. Each call waits for its stream. Thrust's temporary memory
/// comes from a block taken beforehand, since allocating would stall every stream.
class Algorithms {
 public:
  /// For arrays of up to this many elements.
  explicit Algorithms(int most);

  /// Writes the positions of the flags that are set, in order, and returns how many there are.
  int compact(const Stream& stream, const uint8_t* flags, int count, int* positions);
  /// Of values that are not negative.
  int greatest(const Stream& stream, const int* values, int count);

 private:
  size_t scratch_bytes_;
  DeviceArray<char> scratch_;
};

}  // namespace morphogen::cuda
