// What `grow` and `paint` share in planning and running a growth.
#pragma once

#include <functional>

#include "models/growth/growth_options.h"
#include "pipeline/context.h"
#include "source/director.h"

namespace morphogen::inline models {

/// Binds the options' fields. Throws a UsageError for options that contradict each other.
Director direct_growth(GrowthOptions& options);

/// Throws a UsageError if a photograph is left partly bare, and there is no paper to show there.
void require_paper(const GrowthOptions& options, bool is_partly_bare);

uint64_t growth_key(uint64_t seed);

/// All but the guides. The starts are those that the options ask for, if any; one without a colour
/// has a random one.
GrowthPlan plan_growth(const GrowthOptions& options, const Layout& layout, Size grid);

void add_random_starts(GrowthPlan& plan, int count);

/// Sets the parts of guides that fields decide.
class FieldGuides {
 public:
  /// A null field leaves its part as it is. The fields must outlive this.
  FieldGuides(const Field& mutation, const Field* speed, const Field* mix, Size grid);

  [[nodiscard]] bool varies() const;

  void apply(Guide& guide, int x, int y) const;
  /// A plan's guides, which are otherwise this one.
  [[nodiscard]] decltype(GrowthPlan::guides) over(const Guide& usual) const;

 private:
  FieldView mutation_;
  std::optional<FieldView> speed_;
  std::optional<FieldView> mix_;
};

/// The memory to set aside for growing this many starts on the context's back end. It exceeds what
/// is `available` only if no less will do.
int64_t growth_bytes(Size grid, int64_t starts, bool guided, const Context& context,
                     int64_t available);

/// The rest of the process takes `other_bytes`.
void run_growth(const GrowthPlan& plan, const TileSink& sink, const Context& context,
                int64_t other_bytes);

inline uint16_t pigment_of(uint8_t level) {
  return static_cast<uint16_t>(level * (kFullPigment / 255));
}

/// Without relief, it is bare paper.
inline Pigment pigment_of(Colour colour, uint16_t relief) {
  return {pigment_of(colour.red), pigment_of(colour.green), pigment_of(colour.blue), relief};
}

inline std::vector<Palette::Shade> shades_of(const std::vector<Colour>& colours) {
  std::vector<Palette::Shade> shades;
  shades.reserve(colours.size());
  for (const Colour colour : colours)
    shades.push_back({pigment_of(colour.red), pigment_of(colour.green), pigment_of(colour.blue)});
  return shades;
}

}  // namespace morphogen::inline models
