#include "jobs/matte.h"

#include <filesystem>

#include "core/text.h"
#include "image/tone_reader.h"
#include "io/video/video.h"
#include "jobs/listing.h"

namespace morphogen::inline jobs {
namespace {

constexpr int64_t kMostMattePixels = int64_t{4096} * 2304;

Input open_matte(const std::string& name, const std::string& scratch) {
  return open_input(InputFile(name), {{scratch}, Expectation::either});
}

}  // namespace

class Matte::Reader final : public MapFrames {
 public:
  explicit Reader(Matte matte) : matte_(std::move(matte)) {}

  ToneMap read(int64_t place, int64_t frames) override {
    // The lengths of videos are estimates, so one that is nearly long enough is tried.
    constexpr int64_t kDoubt = 2;
    if (matte_.frames_ > 0 && matte_.frames_ + kDoubt < frames) fail_short(matte_.frames_);
    if (!matte_.is_video_) {
      if (place >= matte_.frames_) fail_short(matte_.frames_);
      return map_of(*open_picture(matte_.files_[place], {matte_.scratch_}), matte_.files_[place]);
    }
    if (!video_ || place < reached_) {
      video_ = open_matte(matte_.name_, matte_.scratch_).frames;
      reached_ = -1;
    }
    for (; reached_ < place; ++reached_) {
      if (!video_->advance()) fail_short(reached_ + 1);
    }
    video_->copy_to(frame_);
    RasterSource source(frame_);
    return map_of(source, matte_.name_);
  }

 private:
  [[nodiscard]] ToneMap map_of(RowSource& source, const std::string& name) const {
    if (source.format().size != matte_.size_)
      throw Error(name + " is " + text_of(source.format().size) + " and the first frame " +
                  text_of(matte_.size_) + "; give all frames one size");
    return read_tone_map(source, kMostMattePixels);
  }

  [[noreturn]] void fail_short(int64_t frames) const {
    throw Error(matte_.name_ + " has " + std::to_string(frames) +
                " frames, which is too few; give a matte as long as the clip");
  }

  Matte matte_;
  std::unique_ptr<FrameSource> video_;
  int64_t reached_ = -1;
  Raster frame_;
};

std::optional<Matte> Matte::named(const std::string& name, const std::string& scratch) {
  Matte matte;
  matte.name_ = name;
  matte.scratch_ = scratch;
  PictureFormat format;
  std::error_code error;
  if (const auto pattern = NamePattern::in(name);
      pattern && !std::filesystem::exists(name, error)) {
    Job listed;
    listed.input = name;
    for (const Item& item : list_pattern(listed, *pattern)) matte.files_.push_back(item.path);
    matte.frames_ = std::ssize(matte.files_);
    const auto first = open_picture(matte.files_.front(), {scratch});
    format = first->format();
    matte.footprint_ = first->footprint();
  } else {
    // A pipe can be read only once, and so only as one picture.
    if (!std::filesystem::is_regular_file(name, error)) return std::nullopt;
    const Input input = open_matte(name, scratch);
    // A GIF is frames even if it has only one.
    if (!input.frames || !input.frames->advance() || !input.frames->advance()) return std::nullopt;
    matte.files_ = {name};
    matte.is_video_ = true;
    matte.frames_ = input.frames->frame_count();
    format = input.frames->format();
    matte.footprint_ = input.frames->footprint() + format.bytes();
  }
  matte.size_ = format.size;
  matte.footprint_ +=
      2 * int64_t{sizeof(int16_t)} * tone_map_size(format.size, kMostMattePixels).area();
  return matte;
}

std::unique_ptr<MapFrames> Matte::open() const {
  return std::make_unique<Reader>(*this);
}

}  // namespace morphogen::inline jobs
