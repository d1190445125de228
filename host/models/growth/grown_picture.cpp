#include "models/growth/grown_picture.h"

#include <bit>
#include <cstring>
#include "models/growth/growing.h"

namespace morphogen::inline models {
namespace {

/// An unlit 8-bit picture is kept in three bytes a pixel, and any other as its pigments.
MORPHOGEN_CLONED_FOR_AVX2 void store_tile(ScratchImage& image, Rect tile, const Pigment* pigments,
                                          int pitch, Colour paper) {
  const int width = tile.columns.size();
  const auto bare = std::bit_cast<uint64_t>(pigment_of(paper, 0));
  std::array<uint64_t, kGrowthTile * kGrowthTile> buffer;
  uint64_t* kept = buffer.data();
  for (int y = 0; y < tile.rows.size(); ++y, pigments += pitch, kept += width) {
    std::memcpy(kept, pigments, width * sizeof(Pigment));
    for (int x = 0; x < width; ++x) kept[x] = kept[x] >> 16 * kRelief != 0 ? kept[x] : bare;
  }
  if (image.pixel_bytes() != 3) return image.write(tile, buffer.data(), width * sizeof(Pigment));
  std::array<uint8_t, 3 * buffer.size()> bytes;
  for (int64_t i = 0; i < tile.area(); ++i) {
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c)
      bytes[3 * i + c] = static_cast<uint8_t>(((buffer[i] >> 16 * c & 65535) + 16) >> 5);
  }
  image.write(tile, bytes.data(), size_t{3} * width);
}

class StoredRows final : public PaintRows {
 public:
  explicit StoredRows(const ScratchImage& image) : rows_(image) {}

  void fill(int y, std::span<const Plane> planes, int at) const override {
    const auto row = rows_.row(y);
    const int width = rows_.size().width;
    if (rows_.pixel_bytes() == 3) {
      std::copy_n(row.get(), 3 * width, planes[0].as<uint8_t>().row(at));
      return;
    }
    uint16_t* colours = planes[0].as<uint16_t>().row(at);
    int16_t* relief = planes[1].row(at);
    const auto* pigments = reinterpret_cast<const Pigment*>(row.get());
    for (int x = 0; x < width; ++x) {
      for (int c = 0; c < 3; ++c)
        *colours++ = static_cast<uint16_t>((257 * pigments[x][c] + 16) >> 5);
      relief[x] = static_cast<int16_t>(pigments[x][kRelief]);
    }
  }

 private:
  ScratchRows rows_;
};

}  // namespace

GrownPicture::GrownPicture(const GrowthOptions& options, const Layout& layout, Size grid,
                           const PictureFormat* photo, const PictureFormat& output)
    : options_(options),
      layout_(layout),
      grid_(grid),
      photo_depth_(photo != nullptr ? photo->depth : 8),
      is_enlarged_(grid != layout.size || photo != nullptr) {
  const Field relief = options.impasto.value_or(Field::constant(kGrowDefaults.impasto));
  const double cell = 1.0 * layout.size.width / grid.width;
  const LightOptions light{output, relief.greatest() / 2 * cell, options.light, options.wrap,
                           relief};
  is_packed_ = options.depth <= 8 && relief.greatest() == 0 && options.inks.paper;
  if (!is_enlarged_) {
    lighting_.emplace(layout, options.wrap,
                      (is_packed_ ? unlit_graph : lighting_graph)(layout, light));
    return;
  }
  const auto axis = [&](int cells, int pixels) {
    return blended_axis(cells, pixels, light.steepness > 0 ? 1 : 0.3,
                        options.wrap ? Edge::wrap : Edge::mirror);
  };
  soft_ = {
      {grid.width, {axis(grid.width, layout.size.width), axis(grid.height, layout.size.height)}},
      {1, {axis(1, layout.size.width), axis(1, layout.size.height)}}};
  if (photo != nullptr)
    soft_.picture = {photo->size.width, fit_axes(layout, photo->size, layout.size)};
  lighting_.emplace(layout, options.wrap, SoftPainting::graph(layout, light, soft_));
}

void GrownPicture::store(ScratchImage& image, Rect tile, const Pigment* pigments,
                         const Guide* guides, int pitch) const {
  if (!is_enlarged_) return store_tile(image, tile, pigments, pitch, options_.paper());
  const std::vector<Guide> unmixed(guides != nullptr ? 0 : size_t{1} * pitch * tile.rows.size());
  store_dabs(image, tile, pigments, guides != nullptr ? guides : unmixed.data(), pitch,
             options_.paper());
}

void GrownPicture::find_alphas(const ScratchRows& cells, int y, uint16_t* alphas) const {
  const auto cell = [](int64_t pixel, int pixels, int count) {
    return (2 * pixel + 1) * count / 2 / pixels;
  };
  const auto row = cells.row(
      static_cast<int>(cell(layout_.region.rows.begin + y, layout_.size.height, grid_.height)));
  for (int x = layout_.region.columns.begin; x < layout_.region.columns.end; ++x) {
    const int64_t at = cell(x, layout_.size.width, grid_.width);
    const int relief = is_enlarged_ ? reinterpret_cast<const Dab*>(row.get())[at].relief
                                    : reinterpret_cast<const Pigment*>(row.get())[at][kRelief];
    *alphas++ = relief > 0 ? UINT16_MAX : 0;
  }
}

Advance GrownPicture::start(const ScratchImage& image, const ScratchRows* photo, RowWriter& writer,
                            const Context& context, int64_t other_bytes) {
  if (!is_enlarged_)
    return lighting_->start(std::make_unique<StoredRows>(image), writer, context, other_bytes);
  return lighting_->start(std::make_unique<SoftPainting>(
                              soft_, image, photo != nullptr ? *photo : no_photo_, photo_depth_),
                          writer, context, other_bytes);
}

}  // namespace morphogen::inline models
