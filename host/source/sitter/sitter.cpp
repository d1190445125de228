#include "source/sitter/sitter.h"

#include "image/tone_reader.h"
#include "source/sitter/care.h"
#include "source/survey.h"

namespace morphogen::inline source {
namespace {

using MapKind = FieldSource::Kind;

}  // namespace

Sitter::Sitter(RowSource& source, const Networks* networks, const Window& window, Context context,
               double slant)
    : networks_(networks),
      window_(window),
      context_(std::move(context)),
      slant_(slant),
      photo_(source),
      faces_(networks != nullptr ? find_faces(photo_, *networks) : std::vector<Face>()) {}

bool Sitter::has(MapKind kind) {
  return kind >= MapKind::subject;
}

Size Sitter::map_size(MapKind kind, Size source) {
  const Size photo = tone_map_size(source, kPhotoPixels);
  return kind >= MapKind::relief ? tone_map_size(photo, kSurveyPixels)
         : kind >= MapKind::care ? tone_map_size(photo, kCarePixels)
                                 : photo;
}

const ToneMap& Sitter::map(MapKind kind) {
  if (maps_.contains(kind)) return maps_[kind];
  if (kind >= MapKind::relief) {
    make_form();
  } else if (kind >= MapKind::care) {
    const ToneMap people =
        is_portrait() ? chances_of_people(photo_, *networks_, faces_) : ToneMap();
    CareMaps made = care_maps(photo_, faces_, is_portrait() ? &people : nullptr, window_, context_);
    maps_[MapKind::care] = std::move(made.care);
    maps_[MapKind::nearness] = std::move(made.nearness);
  } else {
    maps_[kind] =
        kind == MapKind::subject
            ? subject_map(photo_, chances_of_people(photo_, *networks_, faces_), faces_, context_)
        : kind == MapKind::face     ? face_map(photo_, faces_, context_)
        : kind == MapKind::features ? features_map(photo_, faces_, context_)
        : kind == MapKind::drawn    ? drawn_map(photo_, faces_, context_)
                                    : backdrop();
  }
  return maps_[kind];
}

bool Sitter::is_portrait() const {
  constexpr double kLeastShare = 1.0 / 6;
  return largest_side(faces_) >= kLeastShare * shown_side(photo_.channels()[0], window_);
}

ToneMap Sitter::backdrop() {
  ToneMap behind = map(MapKind::subject);
  const bool has_one = is_portrait();
  for (int16_t& tone : behind.tones) tone = static_cast<int16_t>(has_one ? kWhite - tone : 0);
  return behind;
}

ToneMap Sitter::relief() {
  return relief_of(map(MapKind::subject), faces_, context_);
}

void Sitter::make_form() {
  const ToneMap& subject = map(MapKind::subject);
  ToneMap hold = skin_of(photo_, subject, faces_, context_);
  if (!is_portrait()) hold = with_plain_scenery(hold, photo_, subject, context_);
  maps_.merge(form_maps(relief(), &hold, slant_, context_));
}

}  // namespace morphogen::inline source
