#pragma once

#include <cstdint>
#include <vector>

#include "effects/grow/growing.h"
#include "effects/paint/placed_starts.h"
#include "image/scratch/scratch_rows.h"
#include "pipeline/pipeline.h"
#include "rules/chains.h"

namespace morphogen::inline effects {

/// Reads a picture as a painter would, and steers a growth by it: colour is mixed in at edges,
/// growth runs along the forms and stops at edges, and strokes start closer where there is detail.
class Steering {
 public:
  /// `stroke` is a stroke's usual length, in cells.
  Steering(Size grid, double stroke, uint64_t key);

  [[nodiscard]] Pipeline& pipeline() { return *pipeline_; }
  /// From now on it finds the guides and starts of only these rows. It may make a new pipeline.
  void keep_to(Range rows);
  [[nodiscard]] int64_t most_starts() const;
  [[nodiscard]] int64_t fewest_starts() const;

  /// Beside the pipeline and the images that `lay_out` fills.
  [[nodiscard]] int64_t footprint() const;

  /// How far strokes stray from the picture's lightness and hue, in 65536ths.
  struct Variety {
    FieldView lightness;
    FieldView hue;
    bool is_usual = true;
  };
  static Variety variety_of(const PaintOptions& options, Size grid);

  /// The last two are null if they are not wanted.
  struct Findings {
    ScratchImage& guides;
    PlacedStarts* starts;
    ScratchImage* phases;
  };
  /// Finds a guide for each cell of the picture, with `fields` applied last. The pipeline has been
  /// prepared.
  void lay_out(const RowResampler& picture, const FieldGuides& fields, const Variety& variety,
               const Context& context, const Findings& findings);

 private:
  struct Maps;
  class GuideWriter;

  /// The grid goes on for `halo` rows above and below the picture, which is mirrored there.
  [[nodiscard]] Graph analysis(int halo) const;
  /// How far from its middle a spine may reach, in cells.
  [[nodiscard]] int spine_reach() const;
  /// Adds a line of starts along the forms, each way from the stroke's middle, until the colour
  /// changes.
  void draw_spine(const Maps& maps, const Start& middle, double reach,
                  std::vector<Start>& starts) const;
  /// Gives each cell its guide, and the chance that a stroke starts there.
  void steer_row(const Maps& maps, int y, Guide* guides, double* chances) const;
  void try_start(const Maps& maps, const Variety& variety, Start start, double chance,
                 std::vector<Start>& starts) const;

  Size grid_;
  double stroke_;
  uint64_t key_;
  BlurTaps soft_, area_, bristle_, lane_;
  DirectionBlurs direction_;
  int streamline_steps_;
  std::vector<stage::LineIntegralConvolution::Heading> headings_;
  double bristle_deviation_;
  double lane_deviation_;
  Range rows_;  ///< Those that are analysed.
  int halo_;
  std::optional<Pipeline> pipeline_;
};

}  // namespace morphogen::inline effects
