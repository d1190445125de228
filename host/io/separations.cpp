#include "io/separations.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "io/pictures.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

class Separations final : public RowSink {
 public:
  Separations(const std::string& path, OutputSet& outputs, const Encoding& encoding) {
    for (const std::string& name : separation_names(path))
      sinks_.push_back(create_picture(name, outputs, encoding));
  }

  [[nodiscard]] bool wants_level_set() const override { return sinks_.front()->wants_level_set(); }

  void begin(const PictureFormat& format) override {
    if (!format.cmyk || format.has_alpha())
      throw UsageError("--separations: it needs --color cmyk, without --keep-alpha");
    sample_bytes_ = format.depth / 8;
    plate_ = {format.size, 1, format.two_level ? 1 : format.depth, format.dpi};
    plate_.outlines = format.outlines;
    row_.resize(plate_.row_bytes());
    for (size_t i = 0; i < sinks_.size(); ++i) sinks_[i]->begin(i < kInks ? plate_ : format);
  }

  [[nodiscard]] int64_t footprint() const override {
    int64_t bytes = std::ssize(row_);
    for (const auto& sink : sinks_) bytes += sink->footprint();
    return bytes;
  }

  void write(const uint8_t* row) override {
    for (size_t ink = 0; ink < kInks; ++ink) {
      std::fill(row_.begin(), row_.end(), 0);
      for (size_t x = 0; x < static_cast<size_t>(plate_.size.width); ++x) {
        const uint8_t* sample = row + (kInks * x + ink) * sample_bytes_;
        if (plate_.depth == 1) row_[x / 8] |= (~*sample & 0x80) >> (x % 8);
        if (plate_.depth > 1)
          std::transform(sample, sample + sample_bytes_, &row_[x * sample_bytes_],
                         std::bit_not<>());
      }
      sinks_[ink]->write(row_.data());
    }
    if (sinks_.size() > kInks) sinks_.back()->write(row);
  }

  void finish() override {
    for (const auto& sink : sinks_) sink->finish();
  }

 private:
  static constexpr size_t kInks = 4;

  std::vector<std::unique_ptr<RowSink>> sinks_;
  PictureFormat plate_;
  size_t sample_bytes_ = 1;
  std::vector<uint8_t> row_;
};

}  // namespace

std::vector<std::string> separation_names(const std::string& path) {
  std::vector<std::string> names;
  for (const char* ink : {"-c", "-m", "-y", "-k"}) {
    std::filesystem::path name(path);
    names.push_back(name.replace_filename(name.stem().string() + ink + name.extension().string()));
  }
  if (extension_of(path).starts_with(".tif")) names.push_back(path);
  return names;
}

std::unique_ptr<RowSink> write_separations(const std::string& path, OutputSet& outputs,
                                           const Encoding& encoding) {
  return std::make_unique<Separations>(path, outputs, encoding);
}

}  // namespace morphogen
