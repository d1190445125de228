#include "rule/field.h"

#include <cmath>

#include "core/text.h"

namespace morphogen {

void require_range(std::string_view flag, const Field& field, double least, double greatest) {
  require_range(flag, field.from, least, greatest);
  require_range(flag, field.to, least, greatest);
}

FieldView::FieldView(const Field& field, const Stretch& stretch, const int16_t* map_tones)
    : kind(field.varies() ? field.kind : Field::Kind::constant),
      from(std::llround(field.from)),
      span(std::llround(field.to) - from),
      stretch(stretch),
      tones(map_tones),
      map_size(field.map ? field.map->size : Size{}) {}

}  // namespace morphogen
