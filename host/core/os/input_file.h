#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/geometry.h"
#include "core/os/descriptor.h"

namespace morphogen::inline core {

/// The longest piece of a line that `read_line` gives.
inline constexpr size_t kLongestLine = 4096;

/// A file or pipe being read, whose first bytes can be looked at beforehand.
class InputFile {
 public:
  /// Messages call it `name`, if that is given.
  explicit InputFile(const std::string& path, const std::string& name = "");

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Enough of the start to tell the format by.
  [[nodiscard]] std::string_view head() const { return head_; }
  /// Fills `bytes`, or as much of it as the file has left. Returns how much.
  size_t read(std::span<uint8_t> bytes);
  /// Waits, if it must, to learn whether another byte comes.
  [[nodiscard]] bool has_more();
  /// Without its end; nothing at the end of the file. A very long line comes in pieces.
  std::optional<std::string> read_line();
  /// Fails if there is more than `most`.
  std::string read_rest(size_t most);
  /// Bytes from anywhere in a file that is no pipe; fewer where it ends. `read` goes on as before.
  [[nodiscard]] std::string bytes_at(int64_t offset, size_t count) const;
  /// For a reader that seeks, in place of `read`.
  [[nodiscard]] int descriptor() const { return fileno(file_.get()); }
  void rewind_descriptor() const;
  [[nodiscard]] bool is_seekable() const;
  void require_seekable() const;
  /// For a library that opens the file itself. Fails for a pipe.
  [[nodiscard]] std::string seekable_name() const;
  /// 0 for a pipe.
  [[nodiscard]] int64_t size() const;
  /// Throws an Error that starts with the file's name.
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void fail_truncated() const;
  [[noreturn]] void fail_damaged(std::string_view format, std::string_view detail) const;
  /// For a file that is sound, but of a kind that its library has no decoder for.
  [[noreturn]] void fail_unsupported(std::string_view format, std::string_view detail) const;
  /// Fails unless the picture's size is within the limits.
  void require_size(Size size) const;

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  size_t read_from_file(void* to, size_t count);

  std::string path_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::string head_;
  size_t head_read_ = 0;
};

}  // namespace morphogen::inline core
