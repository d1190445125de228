#include "source/sitter/sitter.h"
#include "source/survey.h"

namespace morphogen::inline source {

Sitter::Sitter(RowSource& source, const Networks& networks, const Window& window, Context context)
    : networks_(networks),
      window_(window),
      context_(std::move(context)),
      photo_(source),
      faces_(find_faces(photo_, networks)) {}

const ToneMap& Sitter::map(FieldSource::Kind kind) {
  using Kind = FieldSource::Kind;
  if (maps_.contains(kind)) return maps_[kind];
  ToneMap made =
      kind == Kind::subject
          ? subject_map(photo_, chances_of_people(photo_, networks_, faces_), faces_, context_)
      : kind == Kind::face     ? face_map(photo_, faces_, context_)
      : kind == Kind::features ? features_map(photo_, faces_, context_)
      : kind == Kind::drawn    ? drawn_map(photo_, faces_, context_)
                               : backdrop();
  return maps_[kind] = std::move(made);
}

/// Round people who are small in it, the scene is the picture, and no backdrop.
ToneMap Sitter::backdrop() {
  constexpr double kLeastShare = 1.0 / 6;
  ToneMap behind = map(FieldSource::Kind::subject);
  const bool is_portrait = largest_side(faces_) >= kLeastShare * shown_side(behind, window_);
  for (int16_t& tone : behind.tones) tone = static_cast<int16_t>(is_portrait ? kWhite - tone : 0);
  return behind;
}

ToneMap Sitter::relief() {
  return relief_of(map(FieldSource::Kind::subject), faces_, context_);
}

FormMaps Sitter::form(double slant) {
  const ToneMap& subject = map(FieldSource::Kind::subject);
  ToneMap hold = skin_of(photo_, subject, faces_, context_);
  if (std::ranges::max(map(FieldSource::Kind::backdrop).tones) == 0)
    hold = with_plain_scenery(hold, photo_, subject, context_);
  return form_maps(relief(), &hold, slant, context_);
}

}  // namespace morphogen::inline source
