#include "image/data_map.h"

#include <algorithm>
#include <limits>

#include "image/tone_reader.h"
#include "morphogen/error.h"

namespace morphogen::inline image {
namespace {

/// A map with no greater sample is too dark to have been meant as shades.
constexpr int kGreatestLabel = 7;
/// An opaque picture's alpha may stray a little, where it was compressed or resized.
constexpr int kLeastOpaque = kWhite * 98 / 100;

/// Passes a source's colours on. On the way it takes the census, and makes a second map: of the
/// transparency if there is any, and otherwise of where the samples are not 0.
class CountedColours final : public RowSource {
 public:
  CountedColours(RowSource& source, int64_t most, MapCensus& census)
      : other(source.format().size, most),
        source_(source),
        format_(source.format()),
        census_(census),
        row_(divide_up<size_t>(format_.row_bytes(), 2)),
        tones_(format_.size.width) {
    format_.channels = format_.colours();
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  void read(uint8_t* row) override {
    if (!source_.format().has_alpha() && census_.greatest > kGreatestLabel)
      return source_.read(row);
    auto* bytes = reinterpret_cast<uint8_t*>(row_.data());
    source_.read(bytes);
    if (format_.depth == 8) split(bytes, row);
    if (format_.depth == 16) split(row_.data(), reinterpret_cast<uint16_t*>(row));
    other.add(tones_.data());
  }

  MapReducer other;

 private:
  template <class Sample>
  void split(const Sample* in, Sample* out) {
    constexpr int kFull = std::numeric_limits<Sample>::max();
    const int colours = format_.channels;
    const bool has_alpha = source_.format().has_alpha();
    for (int16_t& tone : tones_) {
      const int greatest = *std::max_element(in, in + colours);
      out = std::copy_n(in, colours, out);
      tone = static_cast<int16_t>(has_alpha ? (in[colours] * kWhite + kFull / 2) / kFull
                                            : std::min(greatest, 1) * kWhite);
      census_.greatest = std::max(census_.greatest, greatest);
      census_.is_cut_out = census_.is_cut_out || (has_alpha && tone < kLeastOpaque);
      in += source_.format().channels;
    }
  }

  RowSource& source_;
  PictureFormat format_;
  MapCensus& census_;
  std::vector<uint16_t> row_;
  std::vector<int16_t> tones_;
};

}  // namespace

bool MapCensus::is_settled(const PictureFormat& format) const {
  return format.has_alpha() ? is_cut_out : greatest > kGreatestLabel;
}

void MapCensus::require_meaning(const std::string& name) const {
  if (is_cut_out || greatest <= 1 || greatest > kGreatestLabel) return;
  throw Error(name + ": its values run only from 0 to " + std::to_string(greatest) +
              ", as labels do; save the part that is meant as white on black");
}

ToneMap read_data_map(RowSource& source, int64_t most, MapCensus& census) {
  CountedColours colours(source, most, census);
  ToneMap tones = read_tone_map(colours, most);
  if (source.format().has_alpha() ? census.is_cut_out : census.greatest == 1)
    return colours.other.take();
  if (census.greatest == 1 && !census.is_cut_out) {
    for (int16_t& tone : tones.tones) tone = tone > 0 ? kWhite : 0;
  }
  return tones;
}

}  // namespace morphogen::inline image
