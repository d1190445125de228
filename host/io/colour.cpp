#include "io/colour.h"

#include <lcms2.h>

#include <algorithm>
#include <array>
#include <functional>

#include "core/os/input_file.h"
#include "core/threads.h"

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

ProfileHandle srgb_profile(int colours) {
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
  const Conversion convert = conversion_between(profile, format, srgb_profile(colours), format);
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

class ConvertedSource final : public RowSource {
 public:
  ConvertedSource(std::unique_ptr<RowSource> source, PictureFormat format, Conversion conversion)
      : source_(std::move(source)),
        format_(std::move(format)),
        conversion_(std::move(conversion)),
        row_(source_->format().row_bytes()) {}

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t footprint() const override {
    constexpr int64_t kTables = int64_t{8} << 20;
    return source_->footprint() + std::ssize(row_) + kTables;
  }

  void read(uint8_t* row) override {
    source_->read(row_.data());
    const size_t sample = format_.depth / 8;
    const size_t from = sample * source_->format().channels;
    const size_t to = sample * format_.channels;
    parallel_ranges({0, format_.size.width}, 1024, [&](Range part) {
      conversion_(&row_[part.begin * from], row + part.begin * to, part.size());
      for (int x = part.begin; format_.has_alpha() && x < part.end; ++x) {
        std::copy_n(&row_[(x + 1) * from - sample], sample, row + (x + 1) * to - sample);
      }
    });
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
  Conversion conversion = conversion_between(own, in, srgb_profile(out.colours()), out);
  if (!conversion && !in.cmyk) return source;
  if (!conversion) conversion = plain_conversion(in, out);
  return std::make_unique<ConvertedSource>(std::move(source), out, conversion);
}

std::unique_ptr<RowSource> lab_to_srgb(std::unique_ptr<RowSource> source) {
  const PictureFormat format = source->format();
  const ProfileHandle lab(cmsCreateLab4Profile(nullptr), cmsCloseProfile);
  const cmsUInt32Number as_lab = layout_of(format) - COLORSPACE_SH(PT_RGB) + COLORSPACE_SH(PT_Lab);
  return std::make_unique<ConvertedSource>(
      std::move(source), format,
      conversion_by(cmsCreateTransform(lab.get(), as_lab, srgb_profile(3).get(), layout_of(format),
                                       INTENT_RELATIVE_COLORIMETRIC,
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
    conversion = conversion_between(srgb_profile(in.colours()), in, open_profile(press, 4), out);
    if (!conversion) conversion = plain_conversion(in, out);
  }
  return std::make_unique<ConvertedSource>(std::move(source), out, conversion);
}

Profile srgb_profile() {
  return bytes_of_profile(srgb_profile(3));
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

Profile read_press_profile(const std::string& path) {
  InputFile file(path);
  const std::string bytes = file.read_rest(size_t{64} << 20);
  Profile profile(bytes.begin(), bytes.end());
  const PictureFormat rgb{{}, 3, 8};
  if (!conversion_between(srgb_profile(3), rgb, open_profile(profile, 4), with_colours(rgb, 4))) {
    file.fail("it is not an ICC profile for CMYK output; ask the print shop for theirs");
  }
  return profile;
}

}  // namespace morphogen::inline io
