#include <libheif/heif.h>

#include <cmath>
#include <cstring>

#include "core/os/modules.h"
#include "io/optional/hevc_colour.h"
#include "io/optional/readers.h"

namespace morphogen::inline io {
namespace {

/// The plug-ins stay for the rest of the process. A wheel brings one of its own.
heif_error load_heif_decoders() {
  const heif_error started = heif_init(nullptr);
  const std::string own = find_module("libheif-libde265.so");
  const heif_plugin_info* plugin = nullptr;
  return own.empty() ? started : heif_load_plugin(own.c_str(), &plugin);
}

/// A channel that may be absent, or have fewer samples than the picture has pixels.
class HeifPlane {
 public:
  HeifPlane(const heif_image& image, heif_channel channel, Size picture)
      : samples_(heif_image_get_plane_readonly(&image, channel, &pitch_)),
        size_{heif_image_get_width(&image, channel), heif_image_get_height(&image, channel)},
        picture_(picture),
        deep_(heif_image_get_bits_per_pixel_range(&image, channel) > 8) {}

  [[nodiscard]] std::optional<double> at(int64_t x, int64_t y) const {
    if (samples_ == nullptr) return std::nullopt;
    const uint8_t* row = samples_ + y * size_.height / picture_.height * pitch_;
    x = x * size_.width / picture_.width;
    return deep_ ? reinterpret_cast<const uint16_t*>(row)[x] : row[x];
  }

 private:
  int pitch_ = 0;
  const uint8_t* samples_;
  Size size_;
  Size picture_;
  bool deep_;
};

/// libheif turns, mirrors and crops the picture as the file says; its EXIF tag only repeats that.
class HeicFile {
 public:
  explicit HeicFile(InputFile file) : file_(std::move(file)) {
    [[maybe_unused]] static const heif_error loaded = load_heif_decoders();
    check(heif_context_read_from_file(context_.get(), file_.seekable_name().c_str(), nullptr));
    heif_image_handle* handle = nullptr;
    check(heif_context_get_primary_image_handle(context_.get(), &handle));
    handle_.reset(handle);
    bits_ = std::clamp(heif_image_handle_get_luma_bits_per_pixel(handle), 8, 16);
    format_ = {{heif_image_handle_get_width(handle), heif_image_handle_get_height(handle)},
               heif_image_handle_has_alpha_channel(handle) != 0 ? 4 : 3,
               bits_ > 8 ? 16 : 8};
    file_.require_size(format_.size);
  }

  [[nodiscard]] const PictureFormat& format() const { return format_; }

  void describe(Decoded& decoded) {
    heif_image_handle* handle = handle_.get();
    decoded.grey_as_rgb = true;
    if (heif_image_handle_is_premultiplied_alpha(handle) != 0)
      decoded.alpha = AlphaKind::multiplied;
    if (heif_item_id id = 0;
        heif_image_handle_get_list_of_metadata_block_IDs(handle, "Exif", &id, 1) == 1) {
      std::vector<uint8_t> block(
          std::max<size_t>(heif_image_handle_get_metadata_size(handle, id), 4));
      check(heif_image_handle_get_metadata(handle, id, block.data()));
      // It starts with an offset, to just after the prefix that `parse_exif` passes over.
      decoded.exif = only_describing(parse_exif(std::span(block).subspan(4)));
    }
    decoded.profile.resize(heif_image_handle_get_raw_color_profile_size(handle));
    if (!decoded.profile.empty())
      check(heif_image_handle_get_raw_color_profile(handle, decoded.profile.data()));
    heif_color_profile_nclx* codes = nullptr;
    if (heif_image_handle_get_nclx_color_profile(handle, &codes).code != heif_error_Ok) {
      constexpr size_t kMostBoxBytes = size_t{1} << 20;
      const auto own =
          decoded.profile.empty() ? hevc_colour(file_.bytes_at(0, kMostBoxBytes)) : std::nullopt;
      if (!own || !own->colour.differs_from_srgb()) return;
      decoded.colour = own->colour;
      if (own->matrix != 0) unlabelled_ = own;
      return;
    }
    decoded.colour = {codes->color_primaries, codes->transfer_characteristics};
    heif_nclx_color_profile_free(codes);
  }

  [[nodiscard]] int pictures() const {
    return heif_context_get_number_of_top_level_images(context_.get());
  }

  void decode(Raster& raster) const {
    if (unlabelled_ && decode_unlabelled(raster)) return;
    const bool alpha = format_.has_alpha();
    const heif_chroma layout =
        bits_ > 8
            ? (alpha ? heif_chroma_interleaved_RRGGBBAA_LE : heif_chroma_interleaved_RRGGBB_LE)
            : (alpha ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB);
    const auto image = decoded_as(heif_colorspace_RGB, layout);
    const heif_image* made = image.get();
    if (Size{heif_image_get_width(made, heif_channel_interleaved),
             heif_image_get_height(made, heif_channel_interleaved)} != format_.size) {
      file_.fail_damaged("HEIC", "its picture is not of the size that it states");
    }
    int pitch = 0;
    const uint8_t* pixels = heif_image_get_plane_readonly(made, heif_channel_interleaved, &pitch);
    for (int y = 0; y < format_.size.height; ++y)
      std::memcpy(raster.row(y), pixels + int64_t{y} * pitch, format_.row_bytes());
    if (bits_ == 8) return;
    const std::span samples(reinterpret_cast<uint16_t*>(raster.bytes.data()),
                            raster.bytes.size() / 2);
    const uint32_t full = (1U << bits_) - 1;
    for (uint16_t& sample : samples)
      sample = static_cast<uint16_t>((std::min<uint32_t>(sample, full) * 65535 + full / 2) / full);
  }

 private:
  /// libheif would take these planes for a JPEG's, whatever their matrix and range. Returns
  /// false if it has already done so, as it does to join tiles.
  bool decode_unlabelled(Raster& raster) const {
    const auto image = decoded_as(heif_colorspace_undefined, heif_chroma_undefined);
    if (heif_image_get_colorspace(image.get()) == heif_colorspace_RGB) return false;
    const double full = (1 << bits_) - 1;
    const double step = 1 << (bits_ - 8);
    const bool wide = unlabelled_->full_range;
    const int matrix = unlabelled_->matrix;
    const double red = matrix == 9 || matrix == 10 ? 0.2627 : matrix == 1 ? 0.2126 : 0.299;
    const double blue = matrix == 9 || matrix == 10 ? 0.0593 : matrix == 1 ? 0.0722 : 0.114;
    const std::array planes{HeifPlane(*image, heif_channel_Y, format_.size),
                            HeifPlane(*image, heif_channel_Cb, format_.size),
                            HeifPlane(*image, heif_channel_Cr, format_.size),
                            HeifPlane(*image, heif_channel_Alpha, format_.size)};
    size_t at = 0;
    for_each_tile(whole(format_.size), {1, 1}, [&](Rect pixel) {
      const auto sample = [&](int plane, double otherwise) {
        return planes[plane].at(pixel.columns.begin, pixel.rows.begin).value_or(otherwise);
      };
      const auto chroma = [&](int plane) {
        return (sample(plane, 128 * step) - 128 * step) / (wide ? full : 224 * step);
      };
      const double y = wide ? sample(0, 0) / full : (sample(0, 0) - 16 * step) / (219 * step);
      const double r = y + 2 * (1 - red) * chroma(2);
      const double b = y + 2 * (1 - blue) * chroma(1);
      const std::array values{r, (y - red * r - blue * b) / (1 - red - blue), b,
                              sample(3, full) / full};
      for (int c = 0; c < format_.channels; ++c, ++at) {
        const auto level =
            std::lround(std::clamp(values[c], 0.0, 1.0) * ((1 << format_.depth) - 1));
        if (format_.depth == 8)
          raster.bytes[at] = static_cast<uint8_t>(level);
        else
          reinterpret_cast<uint16_t*>(raster.bytes.data())[at] = static_cast<uint16_t>(level);
      }
    });
    return true;
  }

  [[nodiscard]] std::unique_ptr<heif_image, void (*)(const heif_image*)> decoded_as(
      heif_colorspace space, heif_chroma layout) const {
    heif_image* made = nullptr;
    check(heif_decode_image(handle_.get(), &made, space, layout, nullptr));
    return {made, heif_image_release};
  }

  void check(const heif_error& error) const {
    if (error.code == heif_error_Ok) return;
    if (error.subcode == heif_suberror_Unsupported_codec ||
        error.code == heif_error_Plugin_loading_error) {
      file_.fail("libheif has no decoder for it; install libheif-plugin-libde265");
    }
    const std::string_view message = error.message;
    if (error.code == heif_error_Unsupported_feature)
      file_.fail_unsupported("HEIC", message.substr(0, message.find('\n')));
    file_.fail_damaged("HEIC", message.substr(0, message.find('\n')));
  }

  InputFile file_;
  std::unique_ptr<heif_context, void (*)(heif_context*)> context_{heif_context_alloc(),
                                                                  heif_context_free};
  std::unique_ptr<heif_image_handle, void (*)(const heif_image_handle*)> handle_{
      nullptr, heif_image_handle_release};
  PictureFormat format_;
  int bits_ = 8;
  std::optional<HevcColour> unlabelled_;  ///< If only the stream itself tells its colours.
};

}  // namespace

Decoded read_heic(InputFile file, const Decoding& decoding) {
  const std::string path = file.path();
  const auto heic = std::make_shared<HeicFile>(std::move(file));
  // The decoder's picture, and libheif's copies as it converts and turns it.
  constexpr int kCopies = 4;
  Decoded decoded{std::make_unique<WholePictures>(
      heic->format(), kFormatsModuleBytes + kCopies * heic->format().bytes(),
      [heic](Raster& raster) { heic->decode(raster); })};
  heic->describe(decoded);
  if (heic->pictures() > 1)
    decoding.notice(path + ": only the chief one of its " + std::to_string(heic->pictures()) +
                    " pictures is read");
  return decoded;
}

}  // namespace morphogen::inline io
