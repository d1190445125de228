#include "models/growth/soft_painting.h"

#include <algorithm>

#include "models/growth/growing.h"

namespace morphogen::inline models {
namespace {

constexpr int kNoResidue = stage::BlendDabs::kOffset;
static_assert(kFullMix == stage::BlendDabs::kWhole);

/// Rounds the sums of interleaved samples, and gives each channel to a plane of its own.
template <int kChannels>
MORPHOGEN_CLONED_FOR_AVX2 void deal_samples(std::span<const int32_t> sums,
                                            std::span<const Plane> planes, int row) {
  std::array<int16_t*, kChannels> out{};
  for (int c = 0; c < kChannels; ++c) out[c] = planes[c].row(row);
  const int32_t* in = sums.data();
  const int64_t width = planes[0].width;
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int64_t x = 0; x < width; ++x) {
    MORPHOGEN_UNROLLED
    for (int c = 0; c < kChannels; ++c)
      out[c][x] = stage::resampled(in[x * kChannels + c] - (stage::BlendDabs::kOffset << kAxisBits),
                                   INT16_MIN, INT16_MAX);
  }
}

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

Graph SoftPainting::graph(const Layout& layout, const LightOptions& finish, const Plan& plan) {
  constexpr size_t kInputs = 8;
  Graph graph = painted_rows(layout, finish);
  const auto enlargement = [&](size_t input) -> const Enlargement& {
    return input < 3 ? plan.picture : plan.dabs;
  };
  std::vector<Plane> inputs;
  inputs.reserve(kInputs);
  for (size_t i = 0; i < kInputs; ++i) inputs.push_back(graph.rows_of(enlargement(i).width));
  graph.input(inputs);
  const auto enlarged = [&](size_t input) {
    const Axis& axis = enlargement(input).axes[0];
    if (axis.taps == 1 && axis.size() == inputs[input].width) return inputs[input];
    const Plane out = graph.cells();
    graph.add(stage::ResampleAcross{
        .in = inputs[input], .out = out, .axis = axis.view(), .low = INT16_MIN, .high = INT16_MAX});
    return out;
  };
  const stage::BlendDabs blend{.picture = {enlarged(0), enlarged(1), enlarged(2)},
                               .residues = {enlarged(3), enlarged(4), enlarged(5)},
                               .mixes = enlarged(6),
                               .reliefs = enlarged(7),
                               .relief = graph.cells(),
                               .colours = graph.interleaved(3).as<uint16_t>()};
  graph.add(blend);
  add_impasto(graph, layout, finish, blend.relief, blend.colours.as<int16_t>());
  output_lit(graph, layout, finish, blend.colours.as<int16_t>());
  return graph;
}

void SoftPainting::fill(int y, std::span<const Plane> planes, int at) const {
  deal_samples<3>(resampled_down(picture_, depth_, plan_.picture.axes[1], y), planes, at);
  deal_samples<5>(resampled_down(dabs_, 16, plan_.dabs.axes[1], y), planes.subspan(3), at);
}

}  // namespace morphogen::inline models
