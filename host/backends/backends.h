// The one place that names the back ends.
#pragma once

#include <cstdint>
#include <memory>

#include "rule/backend.h"

namespace morphogen {

enum class BackendKind : uint8_t { automatic, cuda, cpu, reference };

std::unique_ptr<Backend> make_backend(BackendKind kind);

}  // namespace morphogen
