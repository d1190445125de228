#pragma once

#include "morphogen/error.h"

namespace morphogen {

/// A device failed, or the budget is too small: the job itself may be sound.
class Shortfall : public Error {
 public:
  using Error::Error;
};

}  // namespace morphogen
