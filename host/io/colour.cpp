#include "io/colour.h"

#include <lcms2.h>

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <string_view>

#include "core/os/input_file.h"
#include "core/threads.h"
#include "image/unpacking_sink.h"

namespace morphogen::inline io {
namespace {

using ProfileHandle = std::unique_ptr<void, decltype(&cmsCloseProfile)>;
using Transform = std::shared_ptr<void>;
/// Converts the colours of this many pixels, and leaves room for their alpha.
using Conversion = std::function<void(const uint8_t* in, uint8_t* out, int pixels)>;

/// Null unless it is whole and has this many channels.
ProfileHandle open_profile(const Profile& profile, int colours) {
  ProfileHandle handle(
      profile.empty() ? nullptr : cmsOpenProfileFromMem(profile.data(), profile.size()),
      cmsCloseProfile);
  const auto wanted = colours == 1 ? cmsSigGrayData : colours == 3 ? cmsSigRgbData : cmsSigCmykData;
  if (handle && cmsGetColorSpace(handle.get()) != wanted) handle.reset();
  return handle;
}

ProfileHandle open_srgb_profile(int colours) {
  ProfileHandle rgb(cmsCreate_sRGBProfile(), cmsCloseProfile);
  if (colours != 1) return rgb;
  const auto* curve = static_cast<const cmsToneCurve*>(cmsReadTag(rgb.get(), cmsSigGreenTRCTag));
  return {cmsCreateGrayProfile(cmsD50_xyY(), curve), cmsCloseProfile};
}

Profile bytes_of_profile(const ProfileHandle& made) {
  cmsUInt32Number size = 0;
  if (!made || cmsSaveProfileToMem(made.get(), nullptr, &size) == 0) throw std::bad_alloc();
  Profile bytes(size);
  cmsSaveProfileToMem(made.get(), bytes.data(), &size);
  // The header holds the time at which it was made; this is the start of 2000.
  constexpr std::array<uint8_t, 12> kDate{7, 208, 0, 1, 0, 1};
  std::copy(kDate.begin(), kDate.end(), bytes.begin() + 24);
  return bytes;
}

cmsUInt32Number layout_of(const PictureFormat& format) {
  const int space = format.cmyk ? PT_CMYK : format.colours() == 3 ? PT_RGB : PT_GRAY;
  return COLORSPACE_SH(space) | CHANNELS_SH(format.colours()) |
         EXTRA_SH(format.has_alpha() ? 1 : 0) | BYTES_SH(format.depth / 8);
}

/// Takes the transform over. Empty if it is null.
Conversion conversion_by(void* made) {
  if (made == nullptr) return {};
  return
      [transform = Transform(made, cmsDeleteTransform)](const uint8_t* a, uint8_t* b, int pixels) {
        cmsDoTransform(transform.get(), a, b, pixels);
      };
}

/// Empty if Little CMS cannot join the two.
Conversion conversion_between(const ProfileHandle& from, const PictureFormat& in,
                              const ProfileHandle& to, const PictureFormat& out) {
  if (!from || !to) return {};
  // Its short cuts for 16 bits and for grey are off by several levels in the shadows.
  const cmsUInt32Number exactly = in.colours() == 1 ? cmsFLAGS_NOOPTIMIZE : cmsFLAGS_HIGHRESPRECALC;
  return conversion_by(cmsCreateTransform(from.get(), layout_of(in), to.get(), layout_of(out),
                                          INTENT_PERCEPTUAL, cmsFLAGS_NOCACHE | exactly));
}

/// There are many files of the sRGB profile. Converting by one would only add rounding errors.
bool is_srgb(const ProfileHandle& profile, int colours) {
  const PictureFormat format{{}, colours, 8};
  const Conversion convert =
      conversion_between(profile, format, open_srgb_profile(colours), format);
  std::vector<uint8_t> probes;
  for (int i = 0; i < 512; ++i) {
    for (int c = 0; c < 3; ++c)
      probes.push_back(static_cast<uint8_t>(10 + (i >> (3 * c) & 7) * 35));
  }
  std::vector<uint8_t> results = probes;
  if (convert) convert(probes.data(), results.data(), 512);
  return std::equal(probes.begin(), probes.end(), results.begin(),
                    [](int a, int b) { return std::abs(a - b) <= 2; });
}

template <class Sample>
void convert_plainly(const PictureFormat& from, const Sample* in, const PictureFormat& to,
                     Sample* out, int pixels) {
  constexpr uint32_t kFull = (1U << (8 * sizeof(Sample))) - 1;
  for (int x = 0; x < pixels; ++x, in += from.channels, out += to.channels) {
    if (from.cmyk) {
      for (int c = 0; c < 3; ++c)
        out[c] = static_cast<Sample>(((kFull - in[c]) * (kFull - in[3]) + kFull / 2) / kFull);
      continue;
    }
    const auto level = [&](int c) -> uint32_t { return in[from.colours() == 3 ? c : 0]; };
    const uint32_t light = std::max({level(0), level(1), level(2)});
    for (int c = 0; c < 3; ++c)
      out[c] =
          static_cast<Sample>(light == 0 ? 0 : ((light - level(c)) * kFull + light / 2) / light);
    out[3] = static_cast<Sample>(kFull - light);
  }
}

Conversion plain_conversion(const PictureFormat& from, const PictureFormat& to) {
  return [from, to](const uint8_t* in, uint8_t* out, int pixels) {
    if (from.depth == 8) return convert_plainly(from, in, to, out, pixels);
    convert_plainly(from, reinterpret_cast<const uint16_t*>(in), to,
                    reinterpret_cast<uint16_t*>(out), pixels);
  };
}

PictureFormat with_colours(PictureFormat format, int colours) {
  format.channels = colours + (format.has_alpha() ? 1 : 0);
  format.cmyk = colours == 4;
  return format;
}

/// What Little CMS holds for one conversion, at most.
constexpr int64_t kConversionBytes = int64_t{8} << 20;

void convert_row(const Conversion& conversion, const PictureFormat& given, const uint8_t* in,
                 const PictureFormat& wanted, uint8_t* out) {
  const size_t sample = wanted.depth / 8;
  const size_t from = sample * given.channels;
  const size_t to = sample * wanted.channels;
  parallel_ranges({0, wanted.size.width}, 1024, [&](Range part) {
    conversion(in + part.begin * from, out + part.begin * to, part.size());
    for (int x = part.begin; wanted.has_alpha() && x < part.end; ++x)
      std::copy_n(in + (x + 1) * from - sample, sample, out + (x + 1) * to - sample);
  });
}

/// The same conversion from grey without transparency, by a table of all its levels.
template <class Sample>
Conversion by_table(const Conversion& conversion, int channels) {
  std::vector<Sample> levels(size_t{1} << (8 * sizeof(Sample)));
  std::iota(levels.begin(), levels.end(), 0);
  std::vector<Sample> table(levels.size() * channels);
  conversion(reinterpret_cast<const uint8_t*>(levels.data()),
             reinterpret_cast<uint8_t*>(table.data()), static_cast<int>(levels.size()));
  return [table = std::move(table), channels](const uint8_t* in, uint8_t* out, int pixels) {
    for (int64_t x = 0; x < pixels; ++x) {
      const Sample* entry = &table[size_t{reinterpret_cast<const Sample*>(in)[x]} * channels];
      for (int c = 0; c < channels; ++c)
        reinterpret_cast<Sample*>(out)[x * channels + c] = entry[c];
    }
  };
}

class ConvertingSink final : public SinkFilter {
 public:
  ConvertingSink(std::unique_ptr<RowSink> sink, int colours, Profile profile, Profile working)
      : SinkFilter(std::move(sink)),
        colours_(colours),
        profile_(std::move(profile)),
        working_(std::move(working)) {}

  [[nodiscard]] bool wants_inks() const override { return wants_level_set(); }
  [[nodiscard]] int64_t footprint() const override {
    return sink_.footprint() + 2 * std::ssize(row_) + kConversionBytes;
  }

  void begin(const PictureFormat& format) override {
    if (format.is_ink()) return sink_.begin(format);
    given_ = format;
    wanted_ = with_colours(format, colours_);
    conversion_ =
        conversion_between(format.is_in_working_space ? open_profile(working_, 3)
                                                      : open_srgb_profile(format.colours()),
                           given_, open_profile(profile_, colours_), wanted_);
    if (!conversion_) conversion_ = plain_conversion(given_, wanted_);
    if (format.channels == 1)
      conversion_ =
          (format.depth == 8 ? by_table<uint8_t> : by_table<uint16_t>)(conversion_, colours_);
    row_.resize(divide_up<size_t>(wanted_.row_bytes(), 2));
    sink_.begin(wanted_);
  }

  void write(const uint8_t* row) override {
    if (!conversion_) return sink_.write(row);
    auto* out = reinterpret_cast<uint8_t*>(row_.data());
    convert_row(conversion_, given_, row, wanted_, out);
    sink_.write(out);
  }

 private:
  int colours_;
  Profile profile_;
  Profile working_;
  PictureFormat given_;
  PictureFormat wanted_;
  Conversion conversion_;
  std::vector<uint16_t> row_;
};

/// Four letters of a profile's header.
std::string_view header_word(const Profile& profile, size_t offset) {
  if (profile.size() < offset + 4) return {};
  return {reinterpret_cast<const char*>(&profile[offset]), 4};
}

class ConvertedSource final : public RowSource {
 public:
  ConvertedSource(std::unique_ptr<RowSource> source, PictureFormat format, Conversion conversion)
      : source_(std::move(source)),
        format_(std::move(format)),
        conversion_(std::move(conversion)),
        row_(source_->format().row_bytes()) {}

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t footprint() const override {
    return source_->footprint() + std::ssize(row_) + kConversionBytes;
  }

  void read(uint8_t* row) override {
    source_->read(row_.data());
    convert_row(conversion_, source_->format(), row_.data(), format_, row);
  }

 private:
  std::unique_ptr<RowSource> source_;
  PictureFormat format_;
  Conversion conversion_;
  std::vector<uint8_t> row_;
};

}  // namespace

std::unique_ptr<RowSource> to_srgb(std::unique_ptr<RowSource> source, const Profile& profile) {
  const PictureFormat& in = source->format();
  const PictureFormat out = with_colours(in, std::min(in.colours(), 3));
  const ProfileHandle own = open_profile(profile, in.colours());
  if (!in.cmyk && (!own || is_srgb(own, in.colours()))) return source;
  Conversion conversion = conversion_between(own, in, open_srgb_profile(out.colours()), out);
  if (!conversion && !in.cmyk) return source;
  if (!conversion) conversion = plain_conversion(in, out);
  return std::make_unique<ConvertedSource>(std::move(source), out, conversion);
}

Profile working_space_for(const Profile& output) {
  // A printer's own numbers do not mix or shade as light does.
  return colours_of_profile(output) == 3 && !is_for_printer(output) ? output : adobe_rgb_profile();
}

std::unique_ptr<RowSource> to_working_space(std::unique_ptr<RowSource> source,
                                            const Profile& profile, const Profile& working) {
  const PictureFormat& in = source->format();
  PictureFormat out = with_colours(in, 3);
  out.is_in_working_space = true;
  const ProfileHandle own = open_profile(profile, in.colours());
  const Conversion conversion = conversion_between(own, in, open_profile(working, 3), out);
  if (!conversion || in.colours() == 1 || (!in.cmyk && is_srgb(own, 3)))
    return to_srgb(std::move(source), profile);
  return std::make_unique<ConvertedSource>(std::move(source), out, conversion);
}

Colour in_working_space(Colour srgb, const Profile& working) {
  const PictureFormat rgb{{}, 3};
  const std::array in{srgb.red, srgb.green, srgb.blue};
  std::array<uint8_t, 3> out{};
  conversion_between(open_srgb_profile(3), rgb, open_profile(working, 3), rgb)(in.data(),
                                                                               out.data(), 1);
  return {out[0], out[1], out[2]};
}

std::unique_ptr<RowSource> lab_to_srgb(std::unique_ptr<RowSource> source) {
  const PictureFormat format = source->format();
  const ProfileHandle lab(cmsCreateLab4Profile(nullptr), cmsCloseProfile);
  const cmsUInt32Number as_lab = layout_of(format) - COLORSPACE_SH(PT_RGB) + COLORSPACE_SH(PT_Lab);
  return std::make_unique<ConvertedSource>(
      std::move(source), format,
      conversion_by(cmsCreateTransform(lab.get(), as_lab, open_srgb_profile(3).get(),
                                       layout_of(format), INTENT_RELATIVE_COLORIMETRIC,
                                       cmsFLAGS_NOCACHE | cmsFLAGS_NOOPTIMIZE)));
}

std::unique_ptr<RowSource> to_cmyk(std::unique_ptr<RowSource> source, const Profile& profile,
                                   const Profile& press) {
  if (source->format().cmyk && (press.empty() || profile.empty() || profile == press))
    return source;
  const PictureFormat out = with_colours(source->format(), 4);
  Conversion conversion = conversion_between(open_profile(profile, source->format().colours()),
                                             source->format(), open_profile(press, 4), out);
  if (!conversion) {
    source = to_srgb(std::move(source), profile);
    const PictureFormat& in = source->format();
    conversion =
        conversion_between(open_srgb_profile(in.colours()), in, open_profile(press, 4), out);
    if (!conversion) conversion = plain_conversion(in, out);
  }
  return std::make_unique<ConvertedSource>(std::move(source), out, conversion);
}

Profile srgb_profile() {
  return bytes_of_profile(open_srgb_profile(3));
}

Profile adobe_rgb_profile() {
  const cmsCIExyY white{0.3127, 0.3290, 1};
  const cmsCIExyYTRIPLE primaries{{0.64, 0.33, 1}, {0.21, 0.71, 1}, {0.15, 0.06, 1}};
  const std::unique_ptr<cmsToneCurve, decltype(&cmsFreeToneCurve)> curve(
      cmsBuildGamma(nullptr, 563.0 / 256), cmsFreeToneCurve);
  std::array curves{curve.get(), curve.get(), curve.get()};
  return bytes_of_profile(
      {cmsCreateRGBProfile(&white, &primaries, curves.data()), cmsCloseProfile});
}

bool is_for_grey(const Profile& profile) {
  return open_profile(profile, 1) != nullptr;
}

Chromaticities chromaticities_of(const Profile& profile) {
  constexpr std::array kTags{cmsSigRedColorantTag, cmsSigGreenColorantTag, cmsSigBlueColorantTag};
  const ProfileHandle handle = open_profile(profile, 3);
  // A profile's colours have been adapted to D50.
  Chromaticities found{{{}, {}, {}, {cmsD50_xyY()->x, cmsD50_xyY()->y}}};
  for (size_t c = 0; c < kTags.size(); ++c) {
    const auto* colour =
        static_cast<const cmsCIEXYZ*>(handle ? cmsReadTag(handle.get(), kTags[c]) : nullptr);
    if (colour == nullptr) return kSrgbChromaticities;
    cmsCIExyY place{};
    cmsXYZ2xyY(&place, colour);
    found[c] = {place.x, place.y};
  }
  return found;
}

int colours_of_profile(const Profile& profile) {
  const std::string_view space = header_word(profile, 16);
  return space == "RGB " ? 3 : space == "CMYK" ? 4 : 0;
}

bool is_for_printer(const Profile& profile) {
  return header_word(profile, 12) == "prtr";
}

std::string description_of(const Profile& profile) {
  std::array<char, 256> text{};
  if (const ProfileHandle handle = open_profile(profile, colours_of_profile(profile)))
    cmsGetProfileInfoASCII(handle.get(), cmsInfoDescription, "en", "US", text.data(),
                           text.size() - 1);
  return text.data();
}

Profile read_output_profile(const std::string& path) {
  InputFile file(path);
  const std::string bytes = file.read_rest(size_t{64} << 20);
  Profile profile(bytes.begin(), bytes.end());
  const PictureFormat rgb{{}, 3, 8};
  const int colours = colours_of_profile(profile);
  if (colours == 0 || !conversion_between(open_srgb_profile(3), rgb, open_profile(profile, colours),
                                          with_colours(rgb, colours)))
    file.fail("it is not an ICC profile for RGB or CMYK output; ask the print shop for theirs");
  return profile;
}

std::unique_ptr<RowSink> converting(std::unique_ptr<RowSink> sink, OutputColours colours,
                                    const Profile& profile, const Profile& working) {
  if (colours == OutputColours::as_drawn) return sink;
  return std::make_unique<UnpackingSink>(std::make_unique<ConvertingSink>(
      std::move(sink), colours == OutputColours::cmyk ? 4 : 3, profile, working));
}

Profile profile_to_embed(const PictureFormat& format, const Profile& given) {
  if (format.cmyk) return given;
  if (!format.is_rgb()) return {};
  return colours_of_profile(given) == 3 ? given : srgb_profile();
}

}  // namespace morphogen::inline io
