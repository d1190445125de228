#include "delivery/matte.h"

#include <algorithm>
#include <filesystem>

#include "core/text.h"
#include "delivery/listing.h"
#include "image/tone_reader.h"
#include "io/video/video.h"

namespace morphogen::inline delivery {
namespace {

constexpr int64_t kMostMattePixels = int64_t{4096} * 2304;

Input open_matte(const std::string& name, const std::string& scratch) {
  return open_input(InputFile(name), {Decoding::of_map(scratch), Expectation::either});
}

}  // namespace

class Matte::Reader final : public MapFrames {
 public:
  explicit Reader(Matte matte) : matte_(std::move(matte)) {}

  ToneMap read(const FrameTime& time) override {
    if (matte_.rate_ == 0) return read_file(file_for(time));
    // Two videos of as many frames belong together frame by frame, whatever their rates say.
    const bool is_timed = time.rate > 0 && time.count != matte_.frames_;
    const double pace = is_timed ? matte_.rate_ / time.rate : 1;
    // The lengths of videos are estimates, so one that is nearly long enough is tried.
    constexpr int64_t kDoubt = 2;
    if (matte_.frames_ > 0 &&
        matte_.frames_ + kDoubt <
            static_cast<int64_t>(pace * static_cast<double>(time.count - 1)) + 1)
      fail_short(matte_.frames_);
    // A frame that begins a rounding error too late is still the one.
    const auto place = static_cast<int64_t>(pace * static_cast<double>(time.place) + 0.05);
    if (!reach(place) && (pace == 1 || place > reached_ + 1)) fail_short(reached_ + 1);
    return read_frame();
  }

  /// False if the matte ends before this frame.
  bool reach(int64_t place) {
    if (!video_ || place < reached_) {
      video_ = open_matte(matte_.name_, matte_.scratch_).frames;
      reached_ = -1;
    }
    while (reached_ < place && video_->advance()) ++reached_;
    return reached_ == place;
  }

  ToneMap read_frame() {
    video_->copy_to(frame_);
    RasterSource source(frame_);
    return map_of(source, matte_.name_);
  }

  ToneMap read_file(size_t index) {
    const std::string& file = matte_.files_[index];
    return map_of(*open_picture(file, Decoding::of_map(matte_.scratch_)), file);
  }

  [[nodiscard]] const MapCensus& census() const { return matte_.census_; }

 private:
  /// Files go in their order. But where the clip's numbers have gaps, they go by their own.
  [[nodiscard]] size_t file_for(const FrameTime& time) const {
    const std::vector<int64_t>& numbers = matte_.numbers_;
    const auto gap =
        std::ranges::adjacent_find(numbers, [](int64_t a, int64_t b) { return b > a + 1; });
    if (time.has_gaps && (gap != numbers.end() || time.count != matte_.frames_)) {
      const auto found = std::ranges::lower_bound(numbers, time.number);
      if (found == numbers.end() || *found != time.number) fail_missing(time.number);
      return found - numbers.begin();
    }
    const int64_t needed = std::max(time.count, time.place + 1);
    if (gap != numbers.end() && gap + 1 - numbers.begin() < needed) fail_missing(*gap + 1);
    // A video's count is an estimate.
    if (matte_.frames_ + (time.rate > 0 ? 2 : 0) < needed || matte_.frames_ <= time.place)
      fail_short(matte_.frames_);
    return time.place;
  }

  ToneMap map_of(RowSource& source, const std::string& name) {
    if (source.format().size != matte_.size_)
      throw Error(name + " is " + text_of(source.format().size) + " and the first frame " +
                  text_of(matte_.size_) + "; give all frames one size");
    return read_data_map(source, kMostMattePixels, matte_.census_);
  }

  [[noreturn]] void fail_missing(int64_t number) const {
    throw Error(matte_.name_ + " lacks frame " + std::to_string(number) + "; add it");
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
    for (const Item& item : list_pattern(listed, *pattern)) {
      matte.files_.push_back(item.path);
      matte.numbers_.push_back(item.number);
    }
    matte.frames_ = std::ssize(matte.files_);
    const auto first = open_picture(matte.files_.front(), Decoding::of_map(scratch));
    format = first->format();
    matte.footprint_ = first->footprint();
  } else {
    // A pipe can be read only once, and so only as one picture.
    if (!std::filesystem::is_regular_file(name, error)) return std::nullopt;
    const Input input = open_matte(name, scratch);
    // A GIF is frames even if it has only one.
    if (!input.frames || !input.frames->advance() || !input.frames->advance()) return std::nullopt;
    matte.files_ = {name};
    matte.rate_ = input.frames->video().rate.value();
    matte.frames_ = input.frames->frame_count();
    format = input.frames->format();
    matte.footprint_ = input.frames->footprint() + format.bytes();
  }
  matte.size_ = format.size;
  matte.footprint_ +=
      3 * int64_t{sizeof(int16_t)} * tone_map_size(format.size, kMostMattePixels).area();
  matte.take_census(format);
  return matte;
}

void Matte::take_census(const PictureFormat& format) {
  Reader reader(*this);
  for (int64_t place = 0;
       !reader.census().is_settled(format) && (rate_ > 0 ? reader.reach(place) : place < frames_);
       ++place)
    rate_ > 0 ? reader.read_frame() : reader.read_file(place);
  census_ = reader.census();
  census_.require_meaning(name_);
}

std::unique_ptr<MapFrames> Matte::open() const {
  return std::make_unique<Reader>(*this);
}

}  // namespace morphogen::inline delivery
