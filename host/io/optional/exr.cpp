#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfPartType.h>
#include <ImfRgbaFile.h>
#include <ImfStandardAttributes.h>

#include <cmath>
#include <set>

#include "core/text.h"
#include "io/float_range.h"
#include "io/optional/readers.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

Chromaticities chromaticities_in(const Imf::Header& header) {
  if (!Imf::hasChromaticities(header)) return kSrgbChromaticities;
  const Imf::Chromaticities& c = Imf::chromaticities(header);
  return {
      {{c.red.x, c.red.y}, {c.green.x, c.green.y}, {c.blue.x, c.blue.y}, {c.white.x, c.white.y}}};
}

bool names_finished_picture(const std::string& name) {
  const std::string lower = lower_case(name);
  return lower.ends_with("combined") || lower == "beauty" || lower == "rgba" || lower == "rgb";
}

/// The channel with this letter, alone or after a layer's name.
std::optional<std::string> channel_named(const Imf::Header& header, const std::string& letter) {
  if (header.channels().findChannel(letter) != nullptr) return letter;
  for (auto i = header.channels().begin(); i != header.channels().end(); ++i) {
    if (std::string_view(i.name()).ends_with("." + letter)) return i.name();
  }
  return std::nullopt;
}

template <class Work>
void blaming_exr(const InputFile& file, const Work& work) {
  try {
    work();
  } catch (const Error&) {
    throw;
  } catch (const std::exception& error) {
    // The library's message starts with the name by which it was given the file.
    const std::string_view message = error.what();
    const size_t name_end = message.rfind("\". ");
    file.fail_damaged("OpenEXR", message.substr(name_end == message.npos ? 0 : name_end + 3));
  }
}

/// The name of the header's channel, if it has only one.
std::optional<std::string> lone_channel(const Imf::Header& header) {
  auto channel = header.channels().begin();
  if (channel == header.channels().end()) return std::nullopt;
  const std::string name = channel.name();
  return ++channel == header.channels().end() ? std::optional(name) : std::nullopt;
}

/// Gives the display window. What the data window leaves of it is black, or clear.
class ExrReader final : public RowSource {
 public:
  ExrReader(InputFile file, const Decoding& decoding)
      : file_(std::move(file)),
        decoding_{.stretches = decoding.stretches},
        range_(!decoding.as_data) {
    guarded([&] { choose_part(decoding.notice); });
    if (!part_ && (lone_ = lone_channel(parts_->header(0))))
      guarded([&] { part_.emplace(*parts_, 0); });
    if (!part_) {
      guarded([this] { exr_.emplace(file_.seekable_name().c_str(), 0); });
      choose_layer();
    }
    const Imf::Header& header = this->header();
    const bool alpha = part_ ? !lone_ && channel_named(header, "A").has_value()
                             : (exr_->channels() & Imf::WRITE_A) != 0;
    shown_ = header.displayWindow();
    stored_ = header.dataWindow();
    format_ = {size_of(shown_), lone_ ? 1 : alpha ? 4 : 3, 16};
    file_.require_size(format_.size);
    file_.require_size(size_of(stored_));
    format_.pixel_aspect = pixel_aspect_of(1, header.pixelAspectRatio());
    if (Imf::hasXDensity(header)) format_.dpi = Imf::xDensity(header);
    encoder_.emplace(chromaticities_in(header), decoding.backdrop, decoding.as_data);
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  /// A block of rows with all its channels, stored, unpacked and as the library hands it over.
  [[nodiscard]] int64_t footprint() const override {
    const Imf::Header& header = this->header();
    int64_t channels = 2;
    for (auto i = header.channels().begin(); i != header.channels().end(); ++i) ++channels;
    const int64_t rows = header.hasTileDescription() ? header.tileDescription().ySize
                         : header.compression() == Imf::DWAB_COMPRESSION ? 256
                                                                         : 32;
    return kFormatsModuleBytes + 16 * channels * rows * size_of(stored_).width;
  }

  void read(uint8_t* row) override {
    std::fill_n(row, format_.row_bytes(), 0);
    if (lone_ && next_row_ == 0) guarded([this] { find_range(); });
    const int y = shown_.min.y + next_row_++;
    if (y < stored_.min.y || y > stored_.max.y) return;
    guarded([&] {
      if (pixels_.empty() && !lone_) set_buffer();
      part_ ? part_->readPixels(y) : exr_->readPixels(y);
    });
    for (int x = std::max(shown_.min.x, stored_.min.x); x <= std::min(shown_.max.x, stored_.max.x);
         ++x) {
      if (lone_) {
        reinterpret_cast<uint16_t*>(row)[x - shown_.min.x] =
            encoder_->encoded(static_cast<float>(range_.share(values_[x - stored_.min.x])));
        continue;
      }
      const Imf::Rgba& in = pixels_[x - stored_.min.x];
      std::copy_n(
          encoder_->pixel({in.r, in.g, in.b}, format_.has_alpha() ? static_cast<float>(in.a) : 1)
              .begin(),
          format_.channels,
          reinterpret_cast<uint16_t*>(row) + int64_t{x - shown_.min.x} * format_.channels);
    }
  }

 private:
  static Size size_of(const Imath::Box2i& box) {
    const auto side = [](int64_t least, int64_t greatest) {
      return static_cast<int>(std::min<int64_t>(greatest - least + 1, INT32_MAX));
    };
    return {side(box.min.x, box.max.x), side(box.min.y, box.max.y)};
  }

  [[nodiscard]] const Imf::Header& header() const {
    return part_ ? part_->header() : exr_->header();
  }

  /// The part that is named as the finished picture; or else the first with plain red, green and
  /// blue.
  void choose_part(const Notice& notice) {
    parts_.emplace(file_.seekable_name().c_str(), 0);
    const auto rank = [this](int part) {
      const Imf::Header& header = parts_->header(part);
      if (!channel_named(header, "R") || (header.hasType() && Imf::isDeepData(header.type())))
        return 0;
      return header.hasName() && names_finished_picture(header.name()) ? 2
             : header.channels().findChannel("R") != nullptr           ? 1
                                                                       : 0;
    };
    int best = 0;
    for (int part = 1; part < parts_->parts(); ++part) best = rank(part) > rank(best) ? part : best;
    if (parts_->parts() > 1 && rank(best) < 2)
      notice(file_.path() + ": of its " + std::to_string(parts_->parts()) + " parts, only '" +
             parts_->header(best).name() + "' is read");
    if (best > 0) part_.emplace(*parts_, best);
  }

  void find_range() {
    values_.resize(size_of(stored_).width);
    Imf::FrameBuffer buffer;
    buffer.insert(*lone_,
                  Imf::Slice(Imf::FLOAT, reinterpret_cast<char*>(values_.data() - stored_.min.x),
                             sizeof(float), 0));
    part_->setFrameBuffer(buffer);
    for (int y = stored_.min.y; y <= stored_.max.y; ++y) {
      part_->readPixels(y);
      for (const float value : values_) range_.count(value);
    }
    if (range_.settle(file_, 1, decoding_))
      encoder_.emplace(kSrgbChromaticities, kWhiteColour, true);
  }

  void set_buffer() {
    pixels_.resize(size_of(stored_).width);
    Imf::Rgba* origin = pixels_.data() - stored_.min.x;
    if (!part_) return exr_->setFrameBuffer(origin, 1, 0);
    Imf::FrameBuffer buffer;
    for (const auto& [letter, part] : {std::pair{"R", &Imf::Rgba::r},
                                       {"G", &Imf::Rgba::g},
                                       {"B", &Imf::Rgba::b},
                                       {"A", &Imf::Rgba::a}}) {
      buffer.insert(
          channel_named(header(), letter).value_or(letter),
          Imf::Slice(Imf::HALF, reinterpret_cast<char*>(&(origin->*part)), sizeof(Imf::Rgba), 0));
    }
    part_->setFrameBuffer(buffer);
  }

  /// Renderers may put even the finished picture in a layer.
  void choose_layer() {
    const auto has_colour = [this] {
      return (exr_->channels() & (Imf::WRITE_RGB | Imf::WRITE_Y)) != 0;
    };
    if (has_colour()) return;
    std::set<std::string> layers;
    exr_->header().channels().layers(layers);
    for (const std::string& layer : layers) {
      if (layers.size() > 1 && !names_finished_picture(layer)) continue;
      guarded([&] { exr_->setLayerName(layer); });
      if (has_colour()) return;
    }
    file_.fail("none of its layers is plainly the finished picture; save that one as R, G and B");
  }

  template <class Work>
  void guarded(const Work& work) {
    blaming_exr(file_, work);
  }

  InputFile file_;
  Decoding decoding_;
  FloatRange range_;
  std::optional<std::string> lone_;  ///< The only channel, which whatever its name is then grey.
  std::vector<float> values_;        ///< A row of that.
  std::optional<Imf::MultiPartInputFile> parts_;
  // One of these two. The first also reads luminance and chroma, but only from a file's first part.
  std::optional<Imf::RgbaInputFile> exr_;
  std::optional<Imf::InputPart> part_;
  Imath::Box2i shown_;
  Imath::Box2i stored_;
  PictureFormat format_;
  std::optional<LightEncoder> encoder_;
  std::vector<Imf::Rgba> pixels_;
  int next_row_ = 0;
};

}  // namespace

Decoded read_exr(InputFile file, const Decoding& decoding) {
  return {std::make_unique<ExrReader>(std::move(file), decoding)};
}

}  // namespace morphogen::inline io
