#pragma once

#include <cstdint>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen {

/// A device failed, or the budget is too small: the job itself may be sound.
class Shortfall : public Error {
 public:
  using Error::Error;
};

class BudgetTooSmall : public Shortfall {
 public:
  BudgetTooSmall(int64_t budget, int64_t needed)
      : Shortfall("--memory: " + megabytes(budget) + " is too little for this job; use --memory " +
                  megabytes(needed) + " or more"),
        needed_(needed) {}

  [[nodiscard]] int64_t needed() const { return needed_; }

 private:
  int64_t needed_;
};

}  // namespace morphogen
