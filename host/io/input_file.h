#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "core/geometry.h"

namespace morphogen {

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
  /// Fails if there is more than `most`.
  std::string read_rest(size_t most);
  /// For a reader that seeks, in place of `read`.
  [[nodiscard]] int descriptor() const { return fileno(file_.get()); }
  /// Throws an Error that starts with the file's name.
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void fail_truncated() const;
  [[noreturn]] void fail_damaged(std::string_view format, std::string_view detail) const;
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

}  // namespace morphogen
