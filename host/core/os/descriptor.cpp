#include "core/os/descriptor.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstdlib>

namespace morphogen::inline core {
namespace {

template <class Transfer, class Byte>
size_t transfer_all(const Transfer& transfer, int file, Byte* bytes, size_t count, int64_t offset) {
  size_t done = 0;
  while (done < count) {
    errno = 0;
    const ssize_t moved =
        transfer(file, bytes + done, count - done, offset + static_cast<int64_t>(done));
    if (moved <= 0 && errno != EINTR) break;
    if (moved > 0) done += moved;
  }
  return done;
}

}  // namespace

Descriptor::Descriptor(int number) : number_(number) {
  if (number < 0 || number >= kLowest) return;
  number_ = fcntl(number, F_DUPFD_CLOEXEC, kLowest);
  const int error = errno;
  close(number);
  errno = error;
}

Descriptor::~Descriptor() {
  const int error = errno;
  if (number_ >= 0) close(number_);
  errno = error;
}

Descriptor Descriptor::copy_of(int number) {
  return Descriptor(fcntl(number, F_DUPFD_CLOEXEC, kLowest));
}

Descriptor Descriptor::opened(const std::string& path, Access access) {
  constexpr std::array kFlags{O_RDONLY, O_RDONLY | O_DIRECTORY, O_WRONLY | O_APPEND,
                              O_WRONLY | O_NONBLOCK};
  return Descriptor(open(path.c_str(), kFlags.at(static_cast<size_t>(access)) | O_CLOEXEC));
}

Descriptor Descriptor::in_memory() {
  return Descriptor(memfd_create("morphogen", MFD_CLOEXEC));
}

Descriptor Descriptor::in_folder(const std::string& folder) {
  std::string name = folder + "/.morphogen-XXXXXX";
  Descriptor file(mkostemp(name.data(), O_CLOEXEC));
  if (file) unlink(name.c_str());
  return file;
}

bool is_terminal(int descriptor) {
  return isatty(descriptor) != 0;
}

std::optional<int> descriptor_in(std::string_view folder, std::string_view path) {
  if (!path.starts_with(folder)) return std::nullopt;
  int number = 0;
  const char* end = path.data() + path.size();
  const auto [rest, error] = std::from_chars(path.data() + folder.size(), end, number);
  return error == std::errc() && rest == end ? std::optional(number) : std::nullopt;
}

size_t read_at(int descriptor, void* bytes, size_t count, int64_t offset) {
  return transfer_all(pread, descriptor, static_cast<char*>(bytes), count, offset);
}

int write_at(int descriptor, const void* bytes, size_t count, int64_t offset) {
  if (transfer_all(pwrite, descriptor, static_cast<const char*>(bytes), count, offset) == count)
    return 0;
  return errno != 0 ? errno : EIO;
}

int reserve_space(int descriptor, int64_t bytes) {
  if (fallocate(descriptor, 0, 0, bytes) == 0) return 0;
  return errno == EOPNOTSUPP && ftruncate(descriptor, bytes) == 0 ? 0 : errno;
}

}  // namespace morphogen::inline core
