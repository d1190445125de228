#include "effects/paint/soft_painting.h"

#include <algorithm>

#include "effects/grow/growing.h"

namespace morphogen::inline effects {
namespace {

constexpr int kNoResidue = 32768;

}  // namespace

void store_dabs(ScratchImage& image, Rect tile, const Pigment* pigments, const Guide* guides,
                int pitch, Colour paper) {
  const Pigment bare = pigment_of(paper, 0);
  std::array<Dab, kGrowthTile * kGrowthTile> dabs;
  Dab* dab = dabs.data();
  for (int y = 0; y < tile.rows.size(); ++y, pigments += pitch, guides += pitch) {
    for (int x = 0; x < tile.columns.size(); ++x, ++dab) {
      const bool alive = pigments[x][kRelief] > 0;
      const Pigment& pigment = alive ? pigments[x] : bare;
      const int mix = alive ? guides[x].mix : 0;
      for (int c = 0; c < 3; ++c) {
        dab->residue[c] =
            static_cast<uint16_t>(kNoResidue + 4 * pigment[c] -
                                  (4 * guides[x].target[c] * mix + kFullMix / 2) / kFullMix);
      }
      dab->mix = static_cast<uint16_t>(8 * mix);
      dab->relief = static_cast<uint16_t>(4 * pigment[kRelief]);
    }
  }
  image.write(tile, dabs.data(), sizeof(Dab) * tile.columns.size());
}

SoftPainting::SoftPainting(const ScratchImage& dabs, std::array<Axis, 2> axes, RowResampler picture)
    : width_(axes[0].size()),
      dab_rows_(dabs),
      painting_(dab_rows_, 16, std::move(axes[0]), std::move(axes[1])),
      picture_(std::move(picture)) {}

void SoftPainting::row(int y, uint16_t* colours, int16_t* relief, int16_t* mixes) const {
  thread_local std::vector<Dab> dabs;
  dabs.resize(width_);
  painting_.row(y, reinterpret_cast<uint16_t*>(dabs.data()));
  picture_.row(y, colours);
  for (const Dab& dab : dabs) {
    const uint32_t mix = std::min<uint32_t>(dab.mix, 8 * kFullMix);
    for (const int residue : dab.residue) {
      const auto share = static_cast<int>((*colours * mix + 16384) >> 15);
      *colours++ = static_cast<uint16_t>(
          std::clamp(share + (((residue - kNoResidue) * 257 + 64) >> 7), 0, 65535));
    }
    *relief++ = static_cast<int16_t>(std::min(dab.relief, uint16_t{INT16_MAX}));
    if (mixes != nullptr) *mixes++ = static_cast<int16_t>(mix / 8);
  }
}

}  // namespace morphogen::inline effects
