#include "delivery/frames/frame_reader.h"

#include "core/os/timings.h"

namespace morphogen::inline delivery {

void FrameReader::count(FrameWork& work) const {
  FrameReader scout(job_, input_, selection_);
  for (int64_t place = 0, last_segment = -1; place < input_.count; ++place) {
    work.rendered += scout.is_needed(place) ? 1 : 0;
    if (scout.wanted_ != place) continue;
    if (work.count++ == 0) work.sample = {input_.item(place).value_or(Item()), place};
    const int64_t segment = place / pacer_.segment_length();
    work.segments += std::exchange(last_segment, segment) != segment ? 1 : 0;
  }
}

void FrameReader::read_all(const FrameWork::Visit& visit, int ahead, const Context& context) {
  std::vector<InputFrame> frames(ahead + 1);
  int64_t read = 0;
  bool ended = false;
  const auto read_next = [&] {
    const int64_t place = read == 0 ? 0 : frames[(read - 1) % std::ssize(frames)].place + 1;
    ended = ended || !read_from(place, frames[read % std::ssize(frames)]);
    read += ended ? 0 : 1;
  };
  for (int i = 0; i < ahead; ++i) read_next();
  Background reader;
  for (int64_t done = 0; done < read; ++done) {
    InputFrame& frame = frames[done % std::ssize(frames)];
    reader.start(read_next);
    frame.decoder->wait();
    stop_if_cancelled();
    frame.way = follower_.next(frame.raster, frame.item.number, context);
    if (frame.is_needed) {
      frame.is_wanted = selection_.wants(frame.place, frame.item);
      visit(frame, frame.raster);
    }
    reader.wait();
  }
}

bool FrameReader::is_needed(int64_t place) {
  const int64_t end = pacer_.end_of_influence(place);
  for (scanned_to_ = std::max(scanned_to_, place); wanted_ < place && scanned_to_ < end;
       ++scanned_to_) {
    const auto item = input_.item(scanned_to_);
    if (!item) break;
    if (selection_.wants(scanned_to_, *item)) wanted_ = scanned_to_;
  }
  return wanted_ >= place;
}

void FrameReader::add_to_digests(int64_t place) {
  const int64_t block = selection_.block_length();
  if (place % block == 0) source_ = std::exchange(next_source_, 0);
  source_ = input_.digest(place, source_);
  const int64_t step = (place + pacer_.lead_in()) % block;
  if (step < pacer_.lead_in()) next_source_ = input_.digest(place, step == 0 ? 0 : next_source_);
}

bool FrameReader::read_from(int64_t place, InputFrame& frame) {
  const Doing doing(Activity::decoding);
  for (std::optional<Item> item; (item = input_.item(place)) && input_.advance(); ++place) {
    const bool needed = is_needed(place);
    const bool is_own =
        selection_.is_in_shard(place) || selection_.is_in_shard(place + pacer_.lead_in());
    if (needed ? selection_.digests() != ItemSelection::Digests::none
               : is_own && selection_.digests() == ItemSelection::Digests::of_all) {
      add_to_digests(place);
      if (!selection_.confirm_source(place, *item, source_)) {
        throw CannotResume("frame " + std::to_string(item->number) + " of " + job_.input +
                           ", or one before it, is not what the earlier run read");
      }
    }
    if (!needed && !follower_.wants(item->number)) continue;
    frame.is_needed = needed;
    frame.item = *item;
    frame.place = place;
    frame.source = source_;
    frame.decoder->start([this, &frame] { input_.decode(frame.place, frame.raster); });
    if (!input_.is_files) frame.decoder->wait();
    return true;
  }
  return false;
}

}  // namespace morphogen::inline delivery
