// The names of numbered files.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace morphogen::inline delivery {

/// A name with `%d` or `%04d` in its last part, in which `%%` is a per cent sign. It is never
/// handed to printf.
class NamePattern {
 public:
  static std::optional<NamePattern> in(const std::string& path);

  /// False where a letter follows, as in my%20dog.png or 50%dots.png. Those are patterns only if
  /// there are many files to name.
  [[nodiscard]] bool is_unmistakable() const;

  [[nodiscard]] std::string folder() const { return folder_.empty() ? "." : folder_; }
  [[nodiscard]] std::string name(int64_t number) const;
  /// The number for which this is the file's name, without its folder.
  [[nodiscard]] std::optional<int64_t> number_of(const std::string& file) const;

 private:
  /// With the first place for a number that starts at or after `from`.
  static std::optional<NamePattern> in(const std::string& path, size_t from);

  std::string folder_;
  std::string before_;
  std::string after_;
  size_t digits_ = 0;
};

/// The last run of digits in a name, before its extension.
std::optional<int64_t> last_number_in(const std::string& name);

/// Orders runs of digits by value, so that 2 comes before 10.
bool comes_before(const std::string& a, const std::string& b);

}  // namespace morphogen::inline delivery
