#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace morphogen::cpu {

/// Vector instructions that this program has code for and this processor runs. Each back end has
/// its own choice; Highway's, which belongs to the whole process, is left alone.
class InstructionSet {
 public:
  /// One of `names()`, or with "" the best. Throws a UsageError for any other.
  explicit InstructionSet(const std::string& name = "");

  /// Best first.
  static std::vector<std::string> names();

  [[nodiscard]] const std::string& name() const { return name_; }

  /// Picks from the table that HWY_EXPORT makes, which has one entry if there is one target.
  template <class Function, size_t kEntries>
  [[nodiscard]] Function pick(const Function (&table)[kEntries]) const {
    return table[kEntries == 1 ? 0 : index_];
  }

 private:
  std::string name_;
  size_t index_ = 0;
};

}  // namespace morphogen::cpu
