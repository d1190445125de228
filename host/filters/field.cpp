#include "filters/field.h"

#include <cmath>

#include "core/text.h"

namespace morphogen::inline filters {

void require_range(std::string_view flag, const Field& field, double least, double greatest) {
  require_range(flag, field.from, least, greatest);
  require_range(flag, field.to, least, greatest);
}

FieldView::FieldView(const Field& field, const Stretch& stretch)
    : kind(field.varies() ? field.kind : Field::Kind::constant),
      from(std::llround(field.from)),
      span(std::llround(field.to) - from),
      stretch(stretch),
      tones(field.map ? field.map->tones.data() : nullptr),
      map_size(field.map ? field.map->size : Size{}) {}

}  // namespace morphogen::inline filters
