#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "core/os/descriptor.h"

namespace morphogen::inline core {

/// For an empty name $TMPDIR, or without that /var/tmp; not /tmp, which is often memory.
std::string scratch_folder(const std::string& named);

/// Throws an Error for the system's `error` with a file in that folder.
[[noreturn]] void fail_in_scratch(const std::string& folder, int error);

/// Bytes that must wait for their turn in a file. Once they are many, they wait in a scratch file.
class Spool {
 public:
  static constexpr int64_t kMostHeld = int64_t{1} << 19;

  explicit Spool(const std::string& folder) : folder_(scratch_folder(folder)) {}

  void write(std::string_view bytes);
  /// Gives all of them, once.
  void drain(const std::function<void(std::string_view)>& take);

 private:
  std::string folder_;
  std::string held_;
  Descriptor file_;
};

}  // namespace morphogen::inline core
