#pragma once

#include <cstdint>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::inline core {

/// A device failed, or the budget is too small: the job itself may be sound.
class Shortfall : public Error {
 public:
  /// `flag` may be empty.
  Shortfall(const std::string& flag, const std::string& cause, const std::string& remedy)
      : Error((flag.empty() ? "" : flag + ": ") + cause + "; " + remedy),
        cause(cause),
        remedy(remedy) {}

  std::string cause;
  std::string remedy;
};

class BudgetTooSmall : public Shortfall {
 public:
  BudgetTooSmall(int64_t budget, int64_t needed)
      : Shortfall("--memory", megabytes(budget) + " is too little for this job",
                  "use --memory " + megabytes(needed) + " or more"),
        needed_(needed) {}

  [[nodiscard]] int64_t needed() const { return needed_; }

 private:
  int64_t needed_;
};

}  // namespace morphogen::inline core
