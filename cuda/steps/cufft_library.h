// cuFFT is large, slow to load and often missing, so it is loaded only for a job that needs it.
#pragma once

#include <cufft.h>

namespace morphogen::cuda {

struct Cufft {
  decltype(&cufftGetVersion) get_version;
  decltype(&cufftCreate) create;
  decltype(&cufftDestroy) destroy;
  decltype(&cufftSetAutoAllocation) set_auto_allocation;
  decltype(&cufftMakePlanMany) make_plan_many;
  decltype(&cufftSetStream) set_stream;
  decltype(&cufftSetWorkArea) set_work_area;
  decltype(&cufftExecR2C) forward;
  decltype(&cufftExecC2R) inverse;
};

/// Null if it is not installed. The emulator has a definition of its own.
const Cufft* find_cufft();

}  // namespace morphogen::cuda
