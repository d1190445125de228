#include "io/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <random>

#include "morphogen/error.h"

namespace morphogen {
namespace {

namespace fs = std::filesystem;

/// The hidden names in use, where a signal handler can find them without a lock.
std::array<std::atomic<const char*>, 32> hidden_names;

void replace_hidden_name(const char* old_name, const char* new_name) {
  for (auto& slot : hidden_names) {
    const char* expected = old_name;
    if (slot.compare_exchange_strong(expected, new_name)) return;
  }
}

std::string name_of_descriptor(int descriptor) {
  return "/proc/self/fd/" + std::to_string(descriptor);
}

int open_nameless(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  if (descriptor < 0 || access(name_of_descriptor(descriptor).c_str(), F_OK) == 0)
    return descriptor;
  close(descriptor);
  return -1;
}

}  // namespace

int write_all(int descriptor, const void* bytes, size_t count) {
  for (const auto* next = static_cast<const char*>(bytes); count > 0;) {
    const ssize_t written = ::write(descriptor, next, count);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return errno;
    next += written;
    count -= written;
  }
  return 0;
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  std::error_code error;
  target_ = fs::weakly_canonical(fs::absolute(path_, error), error);
  if (error) fail(error.value());
  struct stat older {};
  const bool exists = stat(target_.c_str(), &older) == 0;
  if (exists && !S_ISREG(older.st_mode)) {
    throw Error(path_ + ": it is a folder or a device; give the name of a file");
  }
  if (exists && access(target_.c_str(), W_OK) != 0) fail(errno);

  descriptor_ = open_nameless(target_.parent_path());
  if (descriptor_ < 0) {
    choose_hidden_name();
    descriptor_ = open(hidden_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    if (descriptor_ < 0) fail(errno);
    replace_hidden_name(nullptr, hidden_.c_str());
  }
  if (exists) fchmod(descriptor_, older.st_mode & 0777);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (hidden_.empty()) return;
  unlink(hidden_.c_str());
  replace_hidden_name(hidden_.c_str(), nullptr);
}

void OutputFile::choose_hidden_name() {
  std::random_device entropy;
  hidden_ = target_.parent_path() /
            (".morphogen-" + std::to_string(entropy()) + std::to_string(entropy()) + ".part");
}

void OutputFile::write(const void* bytes, size_t count) {
  if (const int error = write_all(descriptor_, bytes, count)) fail(error);
}

void OutputFile::commit() {
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) fail(errno);
  if (hidden_.empty()) {
    // A link cannot replace a file, so it goes by way of a hidden name.
    choose_hidden_name();
    replace_hidden_name(nullptr, hidden_.c_str());
    if (linkat(AT_FDCWD, name_of_descriptor(descriptor_).c_str(), AT_FDCWD, hidden_.c_str(),
               AT_SYMLINK_FOLLOW) != 0) {
      fail(errno);
    }
  }
  if (rename(hidden_.c_str(), target_.c_str()) != 0) fail(errno);
  replace_hidden_name(hidden_.c_str(), nullptr);
  hidden_.clear();
}

void OutputFile::fail(int error) const {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw Error(path_ + ": cannot write it (" + std::strerror(error) + "); " +
              (full ? "make room, or write to another disk"
                    : "check that its folder exists and may be written to"));
}

void OutputFile::remove_unfinished() {
  for (const auto& slot : hidden_names) {
    if (const char* name = slot.load()) unlink(name);
  }
}

}  // namespace morphogen
