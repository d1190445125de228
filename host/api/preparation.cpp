#include "api/preparation.h"

#include "source/sitter/faces_found.h"

namespace morphogen::inline api {

std::unique_ptr<Effect> prepared_effect(const EffectCommand& command, Settings& settings) {
  settings.job.writes_cmyk = settings.job.decoding.cmyk = settings.common.color == ColourMode::cmyk;
  if (settings.job.writes_cmyk) {
    settings.common.separate = [decoding = settings.job.decoding](std::unique_ptr<RowSource> rows) {
      return as_shown({std::move(rows)}, decoding);
    };
  }
  settings.job.writes_cmyk |= settings.job.converts_to_cmyk;
  settings.job.follow = settings.common.follow;
  settings.job.underbase = settings.common.inks.underbase;
  if (settings.job.underbase) settings.job.spot_inks = std::max(settings.job.spot_inks, 1);

  std::unique_ptr<Effect> effect = command.make_effect(settings);
  const Effect::Traits& traits = effect->traits();
  Decoding& decoding = settings.job.decoding;
  if (traits.separates_cmyk) decoding.cmyk = false;
  if (traits.starts_afresh) settings.job.coherence = 0;
  // A model of colours keeps its input's. They may lie beyond sRGB, and without a paper be clear.
  const bool keeps_colours = !traits.draws_marks;
  if (keeps_colours && !decoding.press.empty() &&
      settings.job.conversion() != OutputColours::as_drawn)
    decoding.working = working_space_for(decoding.press);
  if (keeps_colours && !settings.common.inks.paper) settings.job.keep_alpha = true;
  if (!settings.job.keep_alpha && (keeps_colours || !settings.common.inks.spots.empty()))
    decoding.backdrop = settings.common.paper();
  const CommonOptions& common = settings.common;
  if (common.layout.framing.needs_faces() || (common.has_sitters_form() && traits.draws_marks)) {
    const Networks& networks =
        networks_in(common.models, common.layout.framing.crops_to_faces     ? "--crop"
                                   : common.layout.framing.focuses_on_faces ? "--focus"
                                                                            : "--form");
    settings.wants_faces = true;
    settings.job.with_faces = [&networks,
                               scratch = decoding.scratch](std::unique_ptr<RowSource> rows) {
      return searched_for_faces(std::move(rows), networks, scratch);
    };
  }
  return effect;
}

}  // namespace morphogen::inline api
