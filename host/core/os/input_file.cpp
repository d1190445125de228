#include "core/os/input_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::inline core {
namespace {

/// A descriptor's name is not opened again: that fails for a socket, and waits on a pipe whose
/// writer has gone.
std::FILE* open_for_reading(const std::string& path) {
  const std::optional<int> number = descriptor_in("/dev/fd/", path);
  const Descriptor file =
      number ? Descriptor::copy_of(*number) : Descriptor::opened(path, Descriptor::Access::read);
  return file ? fdopen(fcntl(file.number(), F_DUPFD_CLOEXEC, Descriptor::kLowest), "rb") : nullptr;
}

}  // namespace

InputFile::InputFile(const std::string& path, const std::string& name)
    : path_(name.empty() ? path : name), file_(open_for_reading(path)), head_(64, '\0') {
  if (!file_) fail(std::string("cannot open it (") + std::strerror(errno) + "); check the name");
  head_.resize(read_from_file(head_.data(), head_.size()));
}

size_t InputFile::read_from_file(void* to, size_t count) {
  const size_t got = std::fread(to, 1, count, file_.get());
  if (got < count && std::ferror(file_.get()) != 0) {
    fail(std::string("cannot read it (") + std::strerror(errno) + "); give a readable file");
  }
  return got;
}

size_t InputFile::read(std::span<uint8_t> bytes) {
  const size_t early = std::min(bytes.size(), head_.size() - head_read_);
  std::copy_n(head_.data() + head_read_, early, bytes.data());
  head_read_ += early;
  return early + read_from_file(bytes.data() + early, bytes.size() - early);
}

bool InputFile::has_more() {
  return head_read_ < head_.size() || std::ungetc(std::getc(file_.get()), file_.get()) != EOF;
}

std::optional<std::string> InputFile::read_line() {
  std::string line;
  for (uint8_t letter = 0; read({&letter, 1}) == 1;) {
    if (letter == '\n') return line;
    line += static_cast<char>(letter);
    if (line.size() == kLongestLine) return line;
  }
  if (!line.empty()) fail_truncated();
  return std::nullopt;
}

std::string InputFile::bytes_at(int64_t offset, size_t count) const {
  std::string bytes(std::min<uint64_t>(count, std::max<int64_t>(size() - offset, 0)), '\0');
  bytes.resize(read_at(descriptor(), bytes.data(), bytes.size(), offset));
  return bytes;
}

void InputFile::rewind_descriptor() const {
  lseek(descriptor(), 0, SEEK_SET);
}

bool InputFile::is_seekable() const {
  struct stat facts {};
  return fstat(descriptor(), &facts) == 0 && S_ISREG(facts.st_mode);
}

void InputFile::require_seekable() const {
  if (!is_seekable()) fail("this kind of file cannot be read from a pipe; save it to a file");
}

std::string InputFile::seekable_name() const {
  require_seekable();
  return "/proc/self/fd/" + std::to_string(descriptor());
}

int64_t InputFile::size() const {
  struct stat facts {};
  return fstat(descriptor(), &facts) == 0 ? facts.st_size : 0;
}

std::string InputFile::read_rest(size_t most) {
  std::string bytes;
  std::array<uint8_t, 1 << 16> buffer{};
  while (const size_t got = read(buffer)) {
    bytes.append(buffer.begin(), buffer.begin() + got);
    if (bytes.size() > most)
      fail("it is over " + megabytes(static_cast<int64_t>(most)) +
           "; check that it is the right file");
  }
  return bytes;
}

void InputFile::fail(std::string_view cause) const {
  throw Error(path_ + ": " + std::string(cause));
}

void InputFile::fail_truncated() const {
  fail("the file ends before the picture does; copy or save it again");
}

void InputFile::fail_damaged(std::string_view format, std::string_view detail) const {
  fail("damaged " + std::string(format) + " (" + std::string(detail) + "); copy or save it again");
}

void InputFile::fail_unsupported(std::string_view format, std::string_view detail) const {
  fail("there is no decoder here for this kind of " + std::string(format) + " (" +
       std::string(detail) + "); convert it to an RGB PNG or TIFF");
}

void InputFile::require_size(Size size) const {
  if (std::min(size.width, size.height) >= 1 && std::max(size.width, size.height) <= kMaxSide)
    return;
  fail("its size is " + text_of(size) + "; use a picture with sides of 1 to " +
       std::to_string(kMaxSide) + " pixels");
}

}  // namespace morphogen::inline core
