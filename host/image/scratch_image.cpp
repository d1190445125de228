#include "image/scratch_image.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <new>
#include <vector>

#include "core/spool.h"
#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

void copy_rows(uint8_t* to, size_t to_pitch, const uint8_t* from, size_t from_pitch, size_t bytes,
               int rows) {
  for (int y = 0; y < rows; ++y) std::memcpy(to + y * to_pitch, from + y * from_pitch, bytes);
}

/// Returns 0, or the system's error.
template <class Transfer, class Byte>
int transfer_all(const Transfer& transfer, int file, Byte* bytes, size_t count, int64_t offset) {
  for (size_t done = 0; done < count;) {
    const ssize_t moved =
        transfer(file, bytes + done, count - done, offset + static_cast<int64_t>(done));
    if (moved > 0) {
      done += moved;
    } else if (moved == 0 || errno != EINTR) {
      return moved == 0 ? EIO : errno;
    }
  }
  return 0;
}

}  // namespace

void ScratchImage::Freer::operator()(void* memory) const {
  std::free(memory);
}

int64_t ScratchImage::footprint(Size size, int pixel_bytes, const Spill& spill) {
  const int64_t bytes = size.area() * pixel_bytes;
  return bytes <= spill.most_in_memory ? bytes : 0;
}

ScratchImage::ScratchImage(Size size, int pixel_bytes, int strip_width, const Spill& spill)
    : size_(size), pixel_bytes_(pixel_bytes), strip_width_(strip_width) {
  if (const int64_t bytes = footprint(size, pixel_bytes, spill); bytes > 0) {
    memory_.reset(static_cast<uint8_t*>(std::calloc(bytes, 1)));
    if (!memory_) throw std::bad_alloc();
    return;
  }
  folder_ = scratch_folder(spill.folder);
  file_ = create_scratch_file(folder_);
  if (!file_) fail(errno);
  // Reserving it now makes a disk that is too small an error at once, and not after hours.
  const int64_t bytes = size.area() * pixel_bytes;
  if (fallocate(file_.number(), 0, 0, bytes) != 0 &&
      (errno != EOPNOTSUPP || ftruncate(file_.number(), bytes) != 0))
    fail(errno);
}

void ScratchImage::fail(int error) const {
  throw Error(folder_ + ": cannot keep a scratch file of " +
              megabytes(size_.area() * pixel_bytes_) + " there (" + std::strerror(error) +
              "); name another folder with --scratch");
}

template <class Visit>
void ScratchImage::for_each_strip(Rect area, const Visit& visit) const {
  for (int x = area.columns.begin; x < area.columns.end; x += strip_width_) {
    const int64_t width = std::min(strip_width_, size_.width - x);
    visit((int64_t{x} * size_.height + width * area.rows.begin) * pixel_bytes_,
          size_t{1} * (x - area.columns.begin) * pixel_bytes_,
          static_cast<size_t>(width * pixel_bytes_));
  }
}

void ScratchImage::write(Rect area, const void* from, size_t pitch) {
  const int rows = area.rows.size();
  std::vector<uint8_t> packed;
  for_each_strip(area, [&](int64_t offset, size_t left, size_t bytes) {
    const uint8_t* first = static_cast<const uint8_t*>(from) + left;
    if (memory_) return copy_rows(memory_.get() + offset, bytes, first, pitch, bytes, rows);
    if (pitch != bytes) {
      packed.resize(bytes * rows);
      copy_rows(packed.data(), bytes, first, pitch, bytes, rows);
      first = packed.data();
    }
    if (const int error = transfer_all(pwrite, file_.number(), first, bytes * rows, offset))
      fail(error);
  });
}

void ScratchImage::read(Rect area, void* to, size_t pitch) const {
  const int rows = area.rows.size();
  std::vector<uint8_t> packed;
  for_each_strip(area, [&](int64_t offset, size_t left, size_t bytes) {
    uint8_t* first = static_cast<uint8_t*>(to) + left;
    if (memory_) return copy_rows(first, pitch, memory_.get() + offset, bytes, bytes, rows);
    if (pitch != bytes) packed.resize(bytes * rows);
    uint8_t* landing = pitch != bytes ? packed.data() : first;
    if (const int error = transfer_all(pread, file_.number(), landing, bytes * rows, offset))
      fail(error);
    if (pitch != bytes) copy_rows(first, pitch, landing, bytes, bytes, rows);
  });
}

}  // namespace morphogen
