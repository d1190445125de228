#pragma once

#include <memory>

#include "pipeline/backend.h"

namespace morphogen::inline backends {

/// The rule in plain loops on one thread: the version that the other back ends are tested against.
std::unique_ptr<Backend> make_reference_backend();

}  // namespace morphogen::inline backends
