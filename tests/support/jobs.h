// Whole jobs, run within the test's own process.
#pragma once

#include <string>

#include "api/engine.h"

namespace morphogen::test {

/// "halftone in.png out.png radius=3 wrap=true".
class InProcess {
 public:
  explicit InProcess(const std::string& line);

  /// Returns what it ran on.
  std::string run(const Engine::Progress& progress = {});

  std::string notices;  ///< With the failures of a batch; a line for each.
  std::unique_ptr<Engine> engine;

 private:
  std::string input_;
  std::string output_;
};

}  // namespace morphogen::test
