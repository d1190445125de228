#include "io/shown.h"

#include <algorithm>

#include "image/changed_source.h"
#include "io/upright.h"

namespace morphogen::inline io {
namespace {

using Rows = std::unique_ptr<RowSource>;

/// The first of each pixel's channels, as many as `format` has.
Rows relabelled(Rows rows, const PictureFormat& format) {
  return changed_source(
      std::move(rows), format,
      [channels = format.channels](const auto* in, auto* out) { std::copy_n(in, channels, out); });
}

/// The same rows, of which the format says more.
class Described final : public RowSource {
 public:
  Described(Rows rows, PictureFormat format) : rows_(std::move(rows)), format_(std::move(format)) {}

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t footprint() const override { return rows_->footprint(); }
  void read(uint8_t* row) override { rows_->read(row); }

 private:
  Rows rows_;
  PictureFormat format_;
};

/// With the file's resolution and credit.
Rows described(Rows rows, const Decoded& file) {
  // A camera writes this into EXIF whatever its picture's size.
  constexpr double kCamerasDpi = 72;
  PictureFormat format = rows->format();
  const bool by_exif = format.dpi == 0 && file.exif.resolution.across != kCamerasDpi;
  const Resolution stated = file.resolution.value_or(by_exif ? file.exif.resolution : Resolution());
  if (stated.across > 0) format.dpi = stated.across;
  if (stated.across > 0 && format.pixel_aspect == 1)
    format.pixel_aspect = pixel_aspect_of(stated.across, stated.down);
  if (!file.exif.credit.empty()) format.credit = file.exif.credit;
  return std::make_unique<Described>(std::move(rows), std::move(format));
}

Rows with_straight_alpha(Rows rows, AlphaKind kind) {
  PictureFormat format = rows->format();
  const int colours = format.colours();
  if (!format.has_alpha() || kind == AlphaKind::straight) return rows;
  if (kind == AlphaKind::unused) {
    format.channels = colours;
    return relabelled(std::move(rows), format);
  }
  return changed_source(std::move(rows), format, [=](const auto* in, auto* out) {
    std::copy_n(in, colours + 1, out);
    divide_by_alpha(out, colours);
  });
}

Rows as_grey(Rows rows) {
  PictureFormat format = rows->format();
  format.channels -= 2;
  return changed_source(std::move(rows), format,
                        [alpha = format.has_alpha()](const auto* in, auto* out) {
                          out[0] = in[1];
                          if (alpha) out[1] = in[3];
                        });
}

/// The profile by which the colours are converted, or none if they go by their code points.
Profile profile_of(const Decoded& file) {
  // No profile can describe HDR; a file's is for programs that do not know the code points.
  if (file.lab || file.colour.is_high_range()) return {};
  const bool says_nothing_else = file.profile.empty() && !file.colour.differs_from_srgb();
  return says_nothing_else && file.exif.adobe_rgb ? adobe_rgb_profile() : file.profile;
}

}  // namespace

std::unique_ptr<RowSource> as_shown(Decoded decoded, const Decoding& decoding) {
  return as_shown(std::move(decoded.rows), decoded, decoding);
}

std::unique_ptr<RowSource> as_shown(std::unique_ptr<RowSource> rows, const Decoded& file,
                                    const Decoding& decoding) {
  const Profile profile = decoding.ignore_profile ? Profile() : profile_of(file);
  rows = with_straight_alpha(described(std::move(rows), file), file.alpha);
  if (file.lab) rows = lab_to_srgb(std::move(rows));
  if (file.grey_as_rgb && is_for_grey(profile)) rows = as_grey(std::move(rows));
  rows = upright(std::move(rows), file.orientation != 1 ? file.orientation : file.exif.orientation,
                 {kMostHeldInput, decoding.scratch});
  if (profile.empty() && !decoding.ignore_profile)
    rows = cicp_to_srgb(std::move(rows), file.colour);
  if (!decoding.working.empty())
    return to_working_space(std::move(rows), profile, decoding.working);
  return decoding.cmyk ? to_cmyk(std::move(rows), profile, decoding.press)
                       : to_srgb(std::move(rows), profile);
}

}  // namespace morphogen::inline io
