#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace morphogen {

/// Returns 0, or the system's error.
int write_all(int descriptor, const void* bytes, size_t count);

/// A file that appears whole or not at all. It is written without a name, so that even a kill
/// leaves nothing behind; on a file system that cannot do that, under a hidden one.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  void write(const void* bytes, size_t count);
  /// Puts the file on the disk, then in the place of any older one.
  void commit();
  /// Throws an Error that names the file and the system's error.
  [[noreturn]] void fail(int error) const;

  /// Removes the hidden files of all that are open. A signal handler may call it.
  static void remove_unfinished();

 private:
  void choose_hidden_name();

  std::string path_;
  std::filesystem::path target_;  ///< With symbolic links followed.
  std::string hidden_;            ///< Empty while the file has no name.
  int descriptor_ = -1;
};

}  // namespace morphogen
