#include "core/spool.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "morphogen/error.h"

namespace morphogen {

std::string scratch_folder(const std::string& named) {
  if (!named.empty()) return named;
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/var/tmp";
}

Descriptor create_scratch_file(const std::string& folder) {
  std::string name = folder + "/.morphogen-XXXXXX";
  Descriptor file(mkostemp(name.data(), O_CLOEXEC));
  if (file) unlink(name.c_str());
  return file;
}

void Spool::write(std::string_view bytes) {
  held_ += bytes;
  if (std::ssize(held_) < kMostHeld) return;
  if (!file_) file_ = create_scratch_file(folder_);
  if (!file_) fail(errno);
  for (std::string_view left = held_; !left.empty();) {
    const ssize_t written = ::write(file_.number(), left.data(), left.size());
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) left.remove_prefix(written);
  }
  held_.clear();
}

void Spool::drain(const std::function<void(std::string_view)>& take) {
  std::string piece(file_ ? kMostHeld : 0, '\0');
  for (off_t at = 0; file_;) {
    const ssize_t count = pread(file_.number(), piece.data(), piece.size(), at);
    if (count < 0 && errno != EINTR) fail(errno);
    if (count == 0) file_ = {};
    if (count <= 0) continue;
    take({piece.data(), static_cast<size_t>(count)});
    at += count;
  }
  take(held_);
  held_ = {};
}

void Spool::fail(int error) const {
  throw Error(folder_ + ": cannot keep a scratch file there (" + std::strerror(error) +
              "); name another folder with --scratch");
}

}  // namespace morphogen
