// Lines that wrap round a relief. They are the level sets of the distance along a fixed normal,
// less the relief, so they never fork.
#pragma once

#include "stages/waves.h"

namespace morphogen::stage {

/// Adds a face's relief: at each place, a mean of its points' heights in which the nearest count
/// most. Beyond the points it fades to nothing.
struct SpreadHeights {
  static constexpr const char* kName = "spread heights";
  static constexpr int kPlaceBits = 4;
  static constexpr int kWeights = 4096;

  struct Sample {
    int16_t x;  ///< With kPlaceBits after the point.
    int16_t y;
    int16_t height;
  };

  const Sample* samples;
  int count;
  Rect area;           ///< Nothing is added outside it.
  const int* weights;  ///< By the square of the distance. The last is 0.
  int coarser_by;      ///< That square first loses so many bits.
  int faint;           ///< The total weight at which it has faded by half.
  Plane relief;

  void declare(Ports& ports) {
    ports.updates(relief);
    ports.table(samples, count);
    ports.table(weights, kWeights);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    if (x < area.columns.begin || x >= area.columns.end || y < area.rows.begin ||
        y >= area.rows.end)
      return;
    int64_t sum = 0;
    int total = faint;
    for (int i = 0; i < count; ++i) {
      const int right = (x << kPlaceBits) - samples[i].x;
      const int down = (y << kPlaceBits) - samples[i].y;
      const int weight = weights[min((right * right + down * down) >> coarser_by, kWeights - 1)];
      sum += int64_t{weight} * samples[i].height;
      total += weight;
    }
    relief.at(x, y) =
        static_cast<int16_t>(clamp(relief.at(x, y) + static_cast<int>(sum / total), 0, kWhite));
  }
};

/// The direction of those lines, and how firmly marks are to hold to it. Where the relief is so
/// steep that the lines would crowd or gape, they do not.
struct FormDirection {
  static constexpr const char* kName = "form direction";
  static constexpr int kBorder = 1;
  static constexpr int kWidest = kWaveOne * 4 / 10;  ///< As lines in a flat area's spacing.
  static constexpr int kClosest = kWaveOne * 2;

  Plane relief;
  Plane wanted;  ///< The hold, if the relief allows it.
  Cell normal;   ///< Of length kWaveOne.
  int gain;      ///< Q8: from the difference between two neighbours' tones to such a length.
  Plane hold;
  ComplexPlane out;  ///< A vector at twice the angle, as long as the hold, about mid-grey.

  [[nodiscard]] int rows() const { return hold.height; }

  void declare(Ports& ports) {
    ports.writes(hold);
    out.is_written(ports);
    ports.reads(relief, around(1, 1));
    ports.reads(wanted);
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const auto slope = [&](int flat, int dx, int dy) {
      const int rise = read(relief, x + dx, y + dy) - read(relief, x - dx, y - dy);
      return clamp(flat - (rise * gain >> 8), -kClosest, kClosest);
    };
    const int right = slope(normal.x, 1, 0);
    const int down = slope(normal.y, 0, 1);
    const int crowding = root(right * right + down * down);
    const int allowed = clamp(24 * min(crowding - kWidest, kClosest - crowding), 0, kWhite);
    const int own = min<int>(wanted.at(x, y), allowed);
    hold.at(x, y) = static_cast<int16_t>(own);
    out.set(x, y,
            (Complex::at_turn(2 * turn_of(down, right)) * own >> (kQ14Bits + 1)) +
                Complex{kWhite / 2, kWhite / 2});
  }
};

/// Those lines as a wave, on cells or on nodes.
struct RuledWave {
  static constexpr const char* kName = "ruled wave";

  Placement placement;
  int shift;
  /// The wave's turn, over 2^32: at the first node's middle, and from one cell or tone to the next.
  uint32_t first;
  uint32_t per_x;
  uint32_t per_y;
  uint32_t per_tone;
  Plane relief;
  int own_phase;  ///< The lines' direction where the relief is flat.
  Plane phase;    ///< Each node's, which may be opposed to that.
  int height;     ///< Q14.
  ComplexPlane out;

  void declare(Ports& ports) {
    out.is_written(ports);
    ports.reads_each(relief, phase);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Cell cell = placement(x << shift, y << shift);
    const uint32_t turn = first + per_x * static_cast<uint32_t>(cell.x) +
                          per_y * static_cast<uint32_t>(cell.y) -
                          per_tone * static_cast<uint32_t>(relief.at(x, y));
    const Complex wave =
        Complex::at_turn(static_cast<int>(turn >> 16)) * height >> (2 * kQ14Bits - kWaveBits);
    out.set(x, y, wave.conjugate_if(are_opposed(own_phase, phase.at(x, y))));
  }
};

}  // namespace morphogen::stage
