#include <libheif/heif.h>

#include <cmath>

#include "core/os/modules.h"
#include "core/threads.h"
#include "io/heif/heif_items.h"
#include "io/heif/hevc_colour.h"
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

/// One channel of a whole picture. It may have one sample for two pixels, each way.
struct HeifPlane {
  Size size{};
  Cell shift{};
  int bits = 8;
  std::vector<uint16_t> samples{};

  /// The nearest sample, as libheif 1.15 takes it; that version gives only the finished colours.
  [[nodiscard]] float at(int x, int y) const {
    return samples[int64_t{y >> shift.y} * size.width + (x >> shift.x)];
  }
};

/// One for grey; or luma and two of chroma; or green, blue and red.
struct HeifPlanes {
  std::vector<HeifPlane> planes;
  bool is_rgb = false;
};

/// Unless it is told not to, a recent libheif converts the samples to a matrix of its own.
void keep_samples([[maybe_unused]] auto& options) {
  if constexpr (requires { options.output_image_nclx_profile_passthrough; })
    options.output_image_nclx_profile_passthrough = 1;
}

class HeicReader final : public RowSource {
 public:
  HeicReader(InputFile file, Decoded& decoded)
      : file_(std::move(file)),
        items_(file_.read_rest(size_t{1} << 31)),
        shown_(items_.shown_part()) {
    [[maybe_unused]] static const heif_error loaded = load_heif_decoders();
    const std::string& bytes = items_.plain_file();
    check(heif_context_read_from_memory_without_copy(context_.get(), bytes.data(), bytes.size(),
                                                     nullptr));
    file_.require_size(items_.size_of(items_.chief()));
    const HeifItems::Id first_tile = items_.tiles_of(items_.chief()).front();
    format_ = {{shown_.columns.size(), shown_.rows.size()},
               items_.alpha() != 0 ? 4 : 3,
               heif_image_handle_get_luma_bits_per_pixel(handle_of(first_tile).get()) > 8 ? 16 : 8};
    decoded.grey_as_rgb = true;
    decoded.orientation = items_.orientation();
    if (items_.is_premultiplied()) decoded.alpha = AlphaKind::multiplied;
    read_colour(first_tile, decoded);
    read_exif(decoded);
  }

  [[nodiscard]] int pictures() const { return items_.pictures(); }
  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  /// The planes, and the decoder's and libheif's copies of them.
  [[nodiscard]] int64_t footprint() const override {
    return kFormatsModuleBytes + 2 * std::ssize(items_.plain_file()) +
           items_.size_of(items_.chief()).area() * format_.channels * (2 + 3 * format_.depth / 8);
  }

  void read(uint8_t* row) override {
    if (next_row_ == 0) colours_ = decode(items_.chief());
    if (next_row_ == 0 && format_.has_alpha())
      alpha_ = std::move(decode(items_.alpha()).planes.front());
    const int y = shown_.rows.begin + next_row_++;
    const auto full = static_cast<float>((1 << format_.depth) - 1);
    parallel_ranges({0, format_.size.width}, 1024, [&](Range part) {
      for (int x = part.begin; x < part.end; ++x) {
        const std::array<float, 4> pixel = pixel_at(shown_.columns.begin + x, y);
        for (int64_t c = 0, at = int64_t{x} * format_.channels; c < format_.channels; ++c, ++at) {
          const auto level = std::lrint(std::clamp(pixel[c], 0.0F, 1.0F) * full);
          if (format_.depth == 8) row[at] = static_cast<uint8_t>(level);
          if (format_.depth == 16)
            reinterpret_cast<uint16_t*>(row)[at] = static_cast<uint16_t>(level);
        }
      }
    });
  }

 private:
  using Handle = std::unique_ptr<heif_image_handle, void (*)(const heif_image_handle*)>;
  using Image = std::unique_ptr<heif_image, void (*)(const heif_image*)>;

  [[nodiscard]] Handle handle_of(HeifItems::Id item) const {
    heif_image_handle* handle = nullptr;
    check(heif_context_get_image_handle(context_.get(), item, &handle));
    return {handle, heif_image_handle_release};
  }

  /// The picture's own labels count first, then its tiles', and then the stream's.
  void read_colour(HeifItems::Id tile, Decoded& decoded) {
    const auto label = [&](std::string_view kind) {
      const std::string_view own = items_.property(items_.chief(), "colr", kind);
      const std::string_view found = own.empty() ? items_.property(tile, "colr", kind) : own;
      return Profile(found.begin() + std::min(found.size(), kind.size()), found.end());
    };
    decoded.profile = label("prof").empty() ? label("rICC") : label("prof");
    coding_ = hevc_colour(items_.property(tile, "hvcC")).value_or(HevcColour());
    // Three numbers of two bytes, and a bit.
    if (const Profile codes = label("nclx"); codes.size() >= 7)
      coding_ = {{codes[1], codes[3]}, codes[5], codes[6] >= 128};
    if (decoded.profile.empty() || !label("nclx").empty()) decoded.colour = coding_.colour;
    if (coding_.matrix == 8 || coding_.matrix > 9)
      file_.fail_unsupported(
          "HEIC", "its colours have the matrix numbered " + std::to_string(coding_.matrix));
  }

  /// The file's own boxes say how the picture is turned; its EXIF only repeats that.
  void read_exif(Decoded& decoded) const {
    const Handle handle = handle_of(items_.chief());
    heif_item_id id = 0;
    if (heif_image_handle_get_list_of_metadata_block_IDs(handle.get(), "Exif", &id, 1) != 1) return;
    std::vector<uint8_t> block(
        std::max<size_t>(heif_image_handle_get_metadata_size(handle.get(), id), 4));
    check(heif_image_handle_get_metadata(handle.get(), id, block.data()));
    // It starts with an offset, to just after the prefix that `parse_exif` passes over.
    decoded.exif = only_describing(parse_exif(std::span(block).subspan(4)));
  }

  [[nodiscard]] Image decode_tile(HeifItems::Id tile) const {
    const std::unique_ptr<heif_decoding_options, void (*)(heif_decoding_options*)> options(
        heif_decoding_options_alloc(), heif_decoding_options_free);
    options->ignore_transformations = 1;
    keep_samples(*options);
    heif_image* made = nullptr;
    check(heif_decode_image(handle_of(tile).get(), &made, heif_colorspace_undefined,
                            heif_chroma_undefined, options.get()));
    return {made, heif_image_release};
  }

  [[nodiscard]] HeifPlanes decode(HeifItems::Id item) const {
    const Size size = items_.size_of(item);
    const std::vector<HeifItems::Id> tiles = items_.tiles_of(item);
    const Size tile = items_.size_of(tiles.front());
    for (const Size one : {size, tile}) file_.require_size(one);
    const int columns = divide_up(size.width, tile.width);
    if (int64_t{columns} * divide_up(size.height, tile.height) != std::ssize(tiles))
      file_.fail_damaged("HEIC", "its tiles do not make up its picture");

    const Image first = decode_tile(tiles.front());
    HeifPlanes whole{{}, heif_image_get_colorspace(first.get()) == heif_colorspace_RGB};
    const std::array channels = whole.is_rgb
                                    ? std::array{heif_channel_G, heif_channel_B, heif_channel_R}
                                    : std::array{heif_channel_Y, heif_channel_Cb, heif_channel_Cr};
    const heif_chroma chroma = heif_image_get_chroma_format(first.get());
    for (int c = 0; c < (chroma == heif_chroma_monochrome ? 1 : 3); ++c) {
      const Cell shift{c > 0 && chroma != heif_chroma_444 ? 1 : 0,
                       c > 0 && chroma == heif_chroma_420 ? 1 : 0};
      const Size samples{divide_up(size.width, 1 << shift.x), divide_up(size.height, 1 << shift.y)};
      whole.planes.push_back(
          {samples, shift,
           std::clamp(heif_image_get_bits_per_pixel_range(first.get(), channels[c]), 8, 16),
           std::vector<uint16_t>(samples.area())});
    }
    parallel_ranges({0, static_cast<int>(tiles.size())}, 1, [&](Range some) {
      for (int i = some.begin; i < some.end; ++i) {
        const Image later = i > 0 ? decode_tile(tiles[i]) : Image(nullptr, heif_image_release);
        const Rect area{Range{0, tile.width}.shifted(i % columns * tile.width),
                        Range{0, tile.height}.shifted(i / columns * tile.height)};
        for (size_t c = 0; c < whole.planes.size(); ++c)
          lay_tile(i > 0 ? *later : *first, channels[c], area, whole.planes[c]);
      }
    });
    return whole;
  }

  /// `area` is in pixels.
  void lay_tile(const heif_image& image, heif_channel channel, Rect area, HeifPlane& plane) const {
    const auto samples = [](Range pixels, int shift, int count) {
      return Range{divide_up(pixels.begin, 1 << shift), divide_up(pixels.end, 1 << shift)}.clipped(
          count);
    };
    const Range columns = samples(area.columns, plane.shift.x, plane.size.width);
    const Range rows = samples(area.rows, plane.shift.y, plane.size.height);
    int pitch = 0;
    const uint8_t* in = heif_image_get_plane_readonly(&image, channel, &pitch);
    if (in == nullptr || heif_image_get_width(&image, channel) < columns.size() ||
        heif_image_get_height(&image, channel) < rows.size() ||
        heif_image_get_bits_per_pixel_range(&image, channel) != plane.bits)
      file_.fail_damaged("HEIC", "its picture is not of the size that it states");
    for (int64_t y = rows.begin; y < rows.end; ++y, in += pitch) {
      uint16_t* out = &plane.samples[y * plane.size.width + columns.begin];
      if (plane.bits == 8) std::copy_n(in, columns.size(), out);
      if (plane.bits > 8) std::copy_n(reinterpret_cast<const uint16_t*>(in), columns.size(), out);
    }
  }

  /// Red, green, blue and alpha, from 0 to 1.
  [[nodiscard]] std::array<float, 4> pixel_at(int x, int y) const {
    const bool is_full = coding_.full_range || colours_.is_rgb;
    // `zero` and `span` are those of narrow video at 8 bits.
    const auto share = [&](size_t index, float zero, float span) {
      const HeifPlane& plane = colours_.planes[index];
      const auto step = static_cast<float>(1 << (plane.bits - 8));
      return (plane.at(x, y) - (is_full && zero < 128 ? 0 : zero * step)) /
             (is_full ? 256 * step - 1 : span * step);
    };
    const Size size = colours_.planes[0].size;
    const float alpha =
        !format_.has_alpha()
            ? 1
            : alpha_.at(static_cast<int>(int64_t{x} * alpha_.size.width / size.width),
                        static_cast<int>(int64_t{y} * alpha_.size.height / size.height)) /
                  static_cast<float>((1 << alpha_.bits) - 1);
    const float luma = share(0, 16, 219);
    if (colours_.planes.size() == 1) return {luma, luma, luma, alpha};
    if (colours_.is_rgb || coding_.matrix == 0)
      return {share(2, 16, 219), luma, share(1, 16, 219), alpha};
    const float of_red = coding_.matrix == 9 ? 0.2627F : coding_.matrix == 1 ? 0.2126F : 0.299F;
    const float of_blue = coding_.matrix == 9 ? 0.0593F : coding_.matrix == 1 ? 0.0722F : 0.114F;
    const float red = luma + 2 * (1 - of_red) * share(2, 128, 224);
    const float blue = luma + 2 * (1 - of_blue) * share(1, 128, 224);
    return {red, (luma - of_red * red - of_blue * blue) / (1 - of_red - of_blue), blue, alpha};
  }

  void check(const heif_error& error) const {
    if (error.code == heif_error_Ok) return;
    if (error.subcode == heif_suberror_Unsupported_codec ||
        error.code == heif_error_Plugin_loading_error) {
      file_.fail("libheif has no decoder for it; install libheif-plugin-libde265");
    }
    const std::string_view message = error.message;
    if (error.code == heif_error_Unsupported_feature ||
        error.code == heif_error_Memory_allocation_error)
      file_.fail_unsupported("HEIC", message.substr(0, message.find('\n')));
    file_.fail_damaged("HEIC", message.substr(0, message.find('\n')));
  }

  InputFile file_;
  HeifItems items_;
  Rect shown_;
  std::unique_ptr<heif_context, void (*)(heif_context*)> context_{heif_context_alloc(),
                                                                  heif_context_free};
  PictureFormat format_;
  HevcColour coding_;
  HeifPlanes colours_;
  HeifPlane alpha_;
  int next_row_ = 0;
};

}  // namespace

Decoded read_heic(InputFile file, const Decoding& decoding) {
  const std::string path = file.path();
  Decoded decoded;
  auto reader = std::make_unique<HeicReader>(std::move(file), decoded);
  if (reader->pictures() > 1)
    decoding.notice(path + ": only the chief one of its " + std::to_string(reader->pictures()) +
                    " pictures is read");
  decoded.rows = std::move(reader);
  return decoded;
}

}  // namespace morphogen::inline io
