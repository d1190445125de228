#pragma once

#include <cstdint>
#include <memory>

#include "stepper.h"

namespace morphogen::cuda {

/// The band that fills a transform of the size that is usually fastest.
int fft_band(int reach);

/// The most device memory that the stepper takes, with cuFFT's work area at its worst.
int64_t fft_step_bytes(const Plan& plan, const BankSet& set);

/// For each tile, one forward transform; then batched inverses for the kernels that the tile picks,
/// rounded to the exact integer sums.
std::unique_ptr<Stepper> make_fft_stepper(const Plan& plan, const BankSet& set,
                                          const Stream& stream);

}  // namespace morphogen::cuda
