#include "core/spool.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "core/os/output_file.h"
#include "morphogen/error.h"

namespace morphogen::inline core {

std::string scratch_folder(const std::string& named) {
  if (!named.empty()) return named;
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/var/tmp";
}

void Spool::write(std::string_view bytes) {
  held_ += bytes;
  if (std::ssize(held_) < kMostHeld) return;
  if (!file_) file_ = Descriptor::in_folder(folder_);
  if (!file_) fail_in_scratch(folder_, errno);
  if (const int error = write_all(file_.number(), held_.data(), held_.size()))
    fail_in_scratch(folder_, error);
  held_.clear();
}

void Spool::drain(const std::function<void(std::string_view)>& take) {
  std::string piece(file_ ? kMostHeld : 0, '\0');
  for (int64_t at = 0; file_; at += kMostHeld) {
    const size_t count = read_at(file_.number(), piece.data(), piece.size(), at);
    if (count < piece.size() && errno != 0) fail_in_scratch(folder_, errno);
    if (count < piece.size()) file_ = {};
    take({piece.data(), count});
  }
  take(held_);
  held_ = {};
}

void fail_in_scratch(const std::string& folder, int error) {
  throw Error(folder + ": cannot keep a scratch file there (" + std::strerror(error) +
              "); name another folder with --scratch");
}

}  // namespace morphogen::inline core
