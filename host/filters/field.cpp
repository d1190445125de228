#include "filters/field.h"

#include <cmath>

#include "core/text.h"

namespace morphogen::inline filters {

void require_range(std::string_view flag, const Field& field, double least, double greatest) {
  require_range(flag, field.from, least, greatest);
  require_range(flag, field.to, least, greatest);
}

Field product_of(const Field& first, const Field& second) {
  const bool is_product = first.source && first.source->kind == FieldSource::Kind::product;
  FieldSource source{.kind = FieldSource::Kind::product,
                     .factors = is_product ? first.source->factors
                                           : std::vector{std::make_shared<const Field>(first)}};
  source.factors.push_back(std::make_shared<const Field>(second));
  return {.kind = Field::Kind::map,
          .from = 0,
          .to = 1,
          .source = std::make_shared<FieldSource>(std::move(source))};
}

FieldView::FieldView(const Field& field, const Stretch& stretch)
    : kind(field.varies() ? field.kind : Field::Kind::constant),
      from(std::llround(field.from)),
      span(std::llround(field.to) - from),
      stretch(stretch),
      tones(field.map ? field.map->tones.data() : nullptr),
      map_size(field.map ? field.map->size : Size{}),
      tones_change(field.map && field.map->changes),
      state(field.state.get()) {
  refresh();
  const auto [x, y] = field.centre;
  const double aspect = field.is_oval ? 1 : stretch.aspect;
  const double wide = aspect * std::max(x, 1 - x);
  const double tall = std::max(y, 1 - y);
  const double furthest = std::sqrt(wide * wide + tall * tall);
  centre = {static_cast<int>(x * (1 << kPositionBits)), static_cast<int>(y * (1 << kPositionBits))};
  sides = {static_cast<int>(kQ15 * aspect / furthest), static_cast<int>(kQ15 / furthest)};
  if (kind != Field::Kind::map || state == nullptr) return;
  const auto narrow = [](Linear& axis, double begin, double end) {
    const auto part = [&](int64_t value) {
      return std::llround(static_cast<double>(value) * (end - begin));
    };
    axis = {part(axis.per_x), part(axis.per_y),
            part(axis.offset) + std::llround(std::ldexp(begin, Stretch::kBits))};
  };
  narrow(this->stretch.across, state->window.from.x, state->window.to.x);
  narrow(this->stretch.down, state->window.from.y, state->window.to.y);
}

}  // namespace morphogen::inline filters
