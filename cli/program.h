#pragma once

namespace morphogen::cli {

/// All of `main`. Returns the exit status.
int run_program(int argc, const char* const* argv);

}  // namespace morphogen::cli
