#include "io/separations.h"

#include "io/pictures.h"
#include "morphogen/error.h"
#include "press/overprint_sink.h"

namespace morphogen::inline io {
namespace {

/// Of the inks' names, a plate has only its own.
std::optional<Sheet> sheet_of_plate(std::optional<Sheet> sheet, int ink) {
  if (!sheet) return sheet;
  std::erase_if(sheet->marks, [ink](const RuledLine& line) {
    return line.ink != ink && line.ink != RuledLine::kAllInks;
  });
  for (RuledLine& line : sheet->marks) line.ink = RuledLine::kAllInks;
  return sheet;
}

class Separations final : public RowSink {
 public:
  explicit Separations(std::vector<std::unique_ptr<RowSink>> files) : files_(std::move(files)) {}

  [[nodiscard]] bool wants_level_set() const override { return files_.front()->wants_level_set(); }
  [[nodiscard]] bool wants_inks() const override { return true; }

  void begin(const PictureFormat& format) override {
    if (!format.is_ink() || format.has_alpha())
      throw UsageError("--separations: it needs --color cmyk or --inks, without --keep-alpha");
    format_ = format;
    plate_ = {format.size, 1, format.two_level ? 1 : format.depth, format.dpi};
    plate_.outlines = format.outlines;
    if (format.outlines) {
      plate_.inking = {{{"Black", kBlackColour, true}}};
      if (!format.inking->paper) plate_.inking->paper.reset();
    }
    row_.resize(divide_up<size_t>(plate_.row_bytes(), 2));
    for (int ink = 0; ink < format.channels; ++ink) {
      plate_.sheet = sheet_of_plate(format.sheet, ink);
      if (plate_.outlines && plate_.outlines->strokes) plate_.outlines->strokes->first_layer = ink;
      files_[ink]->begin(plate_);
    }
    if (std::ssize(files_) == format.channels) return;
    RowSink& last = *files_.back();
    composite_ = last.wants_inks() ? &last : &print_.emplace(last);
    composite_->begin(format);
  }

  [[nodiscard]] int64_t footprint() const override {
    int64_t bytes = 2 * std::ssize(row_) + (composite_ != nullptr ? composite_->footprint() : 0);
    for (int ink = 0; ink < format_.channels; ++ink) bytes += files_[ink]->footprint();
    return bytes;
  }

  void write(const uint8_t* row) override {
    for (int ink = 0; ink < format_.channels; ++ink) {
      if (plate_.depth == 1) pack_bits(row + ink);
      if (plate_.depth == 8) copy_samples(row + ink);
      if (plate_.depth == 16) copy_samples(reinterpret_cast<const uint16_t*>(row) + ink);
      files_[ink]->write(reinterpret_cast<const uint8_t*>(row_.data()));
    }
    if (composite_ != nullptr) composite_->write(row);
  }

  void finish() override {
    for (const auto& file : files_) file->finish();
  }

 private:
  void pack_bits(const uint8_t* amounts) {
    auto* out = reinterpret_cast<uint8_t*>(row_.data());
    const int64_t step = format_.channels;
    for (int left = plate_.size.width; left > 0; left -= 8, amounts += 8 * step) {
      int bits = 0;
      for (int i = 0, count = std::min(left, 8); i < count; ++i)
        bits |= ~amounts[i * step] & 0x80 >> i;
      *out++ = static_cast<uint8_t>(bits);
    }
  }

  template <class Sample>
  void copy_samples(const Sample* amounts) {
    auto* out = reinterpret_cast<Sample*>(row_.data());
    const int inversion = plate_.inking ? 0 : -1;
    for (int64_t x = 0; x < plate_.size.width; ++x)
      out[x] = static_cast<Sample>(amounts[x * format_.channels] ^ inversion);
  }

  std::vector<std::unique_ptr<RowSink>> files_;
  std::optional<OverprintSink> print_;
  RowSink* composite_ = nullptr;
  PictureFormat format_;
  PictureFormat plate_;
  std::vector<uint16_t> row_;
};

}  // namespace

std::vector<std::string> separation_suffixes(const std::string& path, PlateCount count) {
  std::vector<std::string> suffixes;
  const int spots = count.spots;
  for (int ink = count.underbase ? -1 : 0; ink < (spots > 0 ? spots : 4); ++ink)
    suffixes.push_back("-" + (spots > 0 ? std::to_string(ink + 1) : std::string(1, "cmyk"[ink])));
  const std::string extension = extension_of(path);
  if (spots > 0 || extension.starts_with(".tif") || extension == ".pdf") suffixes.emplace_back();
  return suffixes;
}

std::unique_ptr<RowSink> write_separations(std::vector<std::unique_ptr<RowSink>> files) {
  return std::make_unique<Separations>(std::move(files));
}

}  // namespace morphogen::inline io
