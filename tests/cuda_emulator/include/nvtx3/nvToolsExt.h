// NVTX's ranges, which tell the emulator the name of the stage that is being launched.
#pragma once

namespace emulator {
inline thread_local const char* range_name = "";
}

inline int nvtxRangePushA(const char* name) {
  emulator::range_name = name;
  return 0;
}

inline int nvtxRangePop() {
  emulator::range_name = "";
  return 0;
}
