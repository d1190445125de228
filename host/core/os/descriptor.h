#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace morphogen::inline core {

/// Owns an open file. Its number is never that of a standard stream, even where the process has
/// closed those, so that nobody's messages land in the file.
class Descriptor {
 public:
  /// Numbers below this are left to the standard streams, and to files handed to other programs.
  static constexpr int kLowest = 10;

  Descriptor() = default;
  /// Takes what `open` or the like returned. After a failure it is empty, and `errno` says why.
  explicit Descriptor(int number);
  ~Descriptor();
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }

  enum class Access : uint8_t { read, folder, append, stream };
  /// A `stream` is a device or a pipe to write to, which fails if it has no reader.
  static Descriptor opened(const std::string& path, Access access);
  /// Files without a name: in memory, and in a folder.
  static Descriptor in_memory();
  static Descriptor in_folder(const std::string& folder);
  /// Another descriptor for a file that stays the caller's.
  static Descriptor copy_of(int number);

  explicit operator bool() const { return number_ >= 0; }
  [[nodiscard]] int number() const { return number_; }

 private:
  int number_ = -1;
};

inline constexpr int kStandardOutput = 1;
inline constexpr int kStandardError = 2;
bool is_terminal(int descriptor);
/// The 5 of "/dev/fd/5", where `folder` is "/dev/fd/". Nothing for any other name, such as that of
/// a file within an open folder.
std::optional<int> descriptor_in(std::string_view folder, std::string_view path);

/// Returns how many bytes there were. If they are fewer than `count`, `errno` is 0 or says why.
size_t read_at(int descriptor, void* bytes, size_t count, int64_t offset);
/// These return 0, or the system's error.
int write_at(int descriptor, const void* bytes, size_t count, int64_t offset);
int reserve_space(int descriptor, int64_t bytes);

}  // namespace morphogen::inline core
