#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/os/output_file.h"

namespace morphogen::inline core {

/// Keeps two runs from writing the same files at once. While it lives, a locked hidden file in the
/// folder lists the names that this run may write. Runs whose names differ, such as shards, may
/// share a folder. On a file system without locks it does nothing.
class Claim {
 public:
  /// `names` are digests of the files' names. Throws an Error if a live run has claimed any.
  Claim(const std::string& folder, std::vector<uint64_t> names);

 private:
  HiddenName name_;
  Descriptor file_;
};

}  // namespace morphogen::inline core
