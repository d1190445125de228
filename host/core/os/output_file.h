#pragma once

#include <cstddef>
#include <filesystem>
#include <list>
#include <string>

#include "core/os/descriptor.h"

namespace morphogen::inline core {

/// Returns 0, or the system's error. A pipe without a reader gives EPIPE, and no signal.
int write_all(int descriptor, const void* bytes, size_t count);

/// Makes a folder and any above it, and puts them on the disk.
void make_folder(const std::string& path);

/// A hidden file, which is removed with this object or by `OutputSet::abandon_all`.
class HiddenName {
 public:
  HiddenName() = default;
  ~HiddenName();
  HiddenName(const HiddenName&) = delete;
  HiddenName& operator=(const HiddenName&) = delete;

  /// Picks an unused name in the folder. The caller makes the file.
  const char* choose(const std::filesystem::path& folder, const char* extension);
  /// The same for a name that is needed only while a set moves into place. It follows from the
  /// target's, so that what a killed run left is removed by the next.
  const char* derive(const std::filesystem::path& target, const char* extension);
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  const char* take(const std::string& path);
  void release();

  std::string path_;
};

/// A file being written. It has no name, so that even a kill leaves nothing behind; on a file
/// system that cannot do that, it has a hidden one. An `OutputSet` makes it, and gives it its name.
class OutputFile {
 public:
  /// Messages call it `name`, if that is given.
  explicit OutputFile(const std::string& path, const std::string& name = "");

  /// As messages call it.
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] int descriptor() const { return file_.number(); }
  /// A name by which what has been written can be read.
  [[nodiscard]] std::string draft_name() const;

  void write(const void* bytes, size_t count);

  /// Throws an Error that names the file and the system's error.
  [[noreturn]] void fail(int error) const;

 private:
  friend class OutputSet;

  void inherit_from_older() const;
  void take_over(const std::string& draft);
  void put_on_disk(bool is_alone);

  size_t unsent_ = 0;  ///< Bytes written since the disk was last told to begin.
  std::string path_;
  std::filesystem::path target_;  ///< With symbolic links followed.
  HiddenName hidden_;
  Descriptor file_;
};

/// Files that appear whole and together, or not at all.
class OutputSet {
 public:
  /// With a folder, the files go there and not where their names say.
  explicit OutputSet(std::string folder = "") : folder_(std::move(folder)) {}

  OutputFile& create(const std::string& path, const std::string& name = "");
  /// A file that is on the disk already, as `draft`, joins the set as `path`. The draft stays.
  void adopt(const std::string& draft, const std::string& path);
  [[nodiscard]] const std::list<OutputFile>& files() const { return files_; }

  /// A file, or a folder with all that is in it, to be removed once the files are in place.
  void remove_afterwards(const std::string& path) { spent_.push_back(path); }

  /// Puts all the files on the disk, and only then in the places of any older ones. If one cannot
  /// take its place, the older ones are put back.
  void commit();

  /// For the handler of a signal that ends the process: removes every hidden file. While a set is
  /// half way into place it returns false instead, and the signal is raised again afterwards.
  static bool abandon_all(int signal);

 private:
  std::string folder_;
  std::list<OutputFile> files_;
  std::list<std::string> spent_;
};

}  // namespace morphogen::inline core
