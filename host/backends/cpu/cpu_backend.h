#pragma once

#include <memory>

#include "pipeline/backend.h"

namespace morphogen::inline backends {

/// Vectorised, and threaded in the oneTBB arena that it is called from.
std::unique_ptr<Backend> make_cpu_backend(const std::string& instruction_set);

}  // namespace morphogen::inline backends
