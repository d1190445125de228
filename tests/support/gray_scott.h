#pragma once

#include "support/measures.h"

namespace morphogen::test {

/// The concentration of b in a plain floating-point Gray-Scott model that wraps, started from a
/// picture's dark parts. It shares no code with the product.
Grey gray_scott(const Grey& start, double feed, double kill, int steps);

}  // namespace morphogen::test
