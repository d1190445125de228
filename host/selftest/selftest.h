#pragma once

#include <string>
#include <vector>

#include "pipeline/backend.h"

namespace morphogen::inline selftest {

struct Finding {
  std::string stage;
  int64_t values = 0;     ///< How many were compared.
  std::string problem{};  ///< The first difference or error; empty if there was none.
};

/// Runs small made-up jobs on a back end and on the reference, and compares what each stage makes,
/// in the order of the stages; then whole renders in many tiles.
std::vector<Finding> test_backend(Backend& backend, std::optional<double>& worst_fft_miss);

}  // namespace morphogen::inline selftest
