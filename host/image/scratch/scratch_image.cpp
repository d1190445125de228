#include "image/scratch/scratch_image.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <new>
#include <vector>

#include "core/spool.h"
#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::inline image {
namespace {

void copy_rows(uint8_t* to, size_t to_pitch, const uint8_t* from, size_t from_pitch, size_t bytes,
               int rows) {
  for (int y = 0; y < rows; ++y) std::memcpy(to + y * to_pitch, from + y * from_pitch, bytes);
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
  file_ = Descriptor::in_folder(folder_);
  if (!file_) fail(errno);
  // Reserving it now makes a disk that is too small an error at once, and not after hours.
  if (const int error = reserve_space(file_.number(), size.area() * pixel_bytes)) fail(error);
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
    if (const int error = write_at(file_.number(), first, bytes * rows, offset)) fail(error);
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
    if (read_at(file_.number(), landing, bytes * rows, offset) < bytes * rows)
      fail(errno != 0 ? errno : EIO);
    if (pitch != bytes) copy_rows(first, pitch, landing, bytes, bytes, rows);
  });
}

}  // namespace morphogen::inline image
