#include "image/scratch/frame_shelf.h"

#include <cerrno>

#include "core/spool.h"

namespace morphogen::inline image {

void FrameShelf::add(const Raster& frame) {
  const int64_t bytes = frame.format.bytes();
  if (held_ + bytes <= spill_.most_in_memory) {
    entries_.push_back({frame});
    held_ += bytes;
    return;
  }
  const std::string folder = scratch_folder(spill_.folder);
  if (!file_) file_ = Descriptor::in_folder(folder);
  if (!file_) fail_in_scratch(folder, errno);
  if (const int error = write_at(file_.number(), frame.bytes.data(), bytes, filed_))
    fail_in_scratch(folder, error);
  entries_.push_back({{frame.format}, filed_});
  filed_ += bytes;
}

void FrameShelf::copy(size_t index, Raster& frame) const {
  const Entry& entry = entries_.at(index);
  if (entry.offset < 0) {
    frame = entry.frame;
    return;
  }
  frame.reshape(entry.frame.format);
  if (read_at(file_.number(), frame.bytes.data(), frame.bytes.size(), entry.offset) <
      frame.bytes.size())
    fail_in_scratch(scratch_folder(spill_.folder), errno != 0 ? errno : EIO);
}

}  // namespace morphogen::inline image
