#pragma once

#include <stdexcept>

namespace morphogen {

/// A failure. Its message is one line: the file or flag, the cause, and what to do.
class __attribute__((visibility("default"))) Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A request that makes no sense, whatever the state of the machine.
class __attribute__((visibility("default"))) UsageError : public Error {
 public:
  using Error::Error;
};

/// The work was stopped by `Renderer::cancel`. No unfinished file is left.
class __attribute__((visibility("default"))) Cancelled : public Error {
 public:
  Cancelled() : Error("the render was cancelled") {}
};

}  // namespace morphogen
