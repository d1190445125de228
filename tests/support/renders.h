// Renders in memory, and seeded random jobs for comparing one way of running with another.
#pragma once

#include <functional>
#include <random>
#include <string>

#include "backends/backends.h"
#include "models/models.h"
#include "support/pictures.h"

namespace morphogen::test {

/// A way of running, which must not change a pixel.
struct Way {
  BackendChoice backend{BackendKind::cpu};
  int tile = 0;
  int threads = 0;
  int64_t memory = kDefaultMemory;
};

/// The reference in a single band: no ring wraps, and no halo crosses a border.
inline const Way kPlainest{{BackendKind::reference}, kMaxSide};

/// An effect with everything chosen but the way it runs.
using Job = std::function<void(RowSink&, const Context&)>;

Picture render(const Job& job, const Way& way = {});
/// Place 0 starts afresh.
struct FramePlace {
  int place = 0;
  double coherence = 0;
  Handover handover{};
};
void render_frame(Effect& effect, const Picture& frame, FramePlace where, RowSink& sink,
                  const Context& context);
Job halftone_job(const Picture& source, const HalftoneOptions& options);
Picture render_halftone(const Picture& source, const HalftoneOptions& options);

Job pattern_job(const PatternOptions& options);
Job grow_job(const GrowthOptions& options);
Job grow_job(const GrowthOptions& options, const Picture& photo);
Job paint_job(const Picture& source, const PaintOptions& options);

/// Two-level, with this radius in pixels.
HalftoneOptions two_level(double radius);

/// Gives the same numbers with any standard library.
class Dice {
 public:
  explicit Dice(uint32_t seed) : engine_(seed) {}
  /// Both ends included.
  int between(int least, int greatest) {
    return least + static_cast<int>(engine_() % (greatest - least + 1));
  }
  double real(double least, double greatest) {
    return least + (greatest - least) * between(0, 1000) / 1000;
  }
  bool one_in(int n) { return between(1, n) == 1; }
  /// From 1×1 up, with small and awkward sides common.
  Size size(int greatest);
  Field field(double least, double greatest);

 private:
  std::mt19937 engine_;
};

/// Any size, rule, bank, colour, depth and enlargement.
Job random_halftone(uint32_t seed, int greatest_side, std::optional<Rect> region = {});
/// The last of three frames in which parts stay, move and jump, perhaps in a handover.
Job random_clip(uint32_t seed, int greatest_side);
/// `grow` or `paint`, with any starts, fields and impasto.
Job random_growth(uint32_t seed, int greatest_side, std::optional<Rect> region = {});
/// Any size, regular lattice, fields and enlargement.
Job random_pattern(uint32_t seed, int greatest_side, std::optional<Rect> region = {});

}  // namespace morphogen::test
