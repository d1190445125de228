#include <map>

#include "models/growth/frontier/birth.h"
#include "models/growth/frontier/growth.h"

namespace morphogen::inline models {
namespace {

class PlainGrowth {
 public:
  explicit PlainGrowth(const GrowthPlan& plan)
      : plan_(plan),
        pigments_(plan.size.area()),
        guides_(plan.size.area(), plan.everywhere),
        seen_(plan.size.area()) {
    if (!plan.guides) return;
    for_each_tile(whole(plan.size), {kGrowthTile, kGrowthTile}, [&](Rect tile) {
      plan.guides(tile, &guides_[corner_of(tile)], plan.size.width);
    });
  }

  int64_t grow() {
    Births births;
    const auto begin = [&](const std::vector<Start>& starts) {
      for (const Start& start : starts) {
        if (!seen_[index_of({start.x, start.y})])
          births.push_back({{start.x, start.y}, within_palette(plan_, start.pigment)});
        seen_[index_of({start.x, start.y})] = true;
      }
    };
    begin(plan_.starts);
    if (plan_.tile_starts)
      for_each_tile(whole(plan_.size), {kGrowthTile, kGrowthTile},
                    [&](Rect tile) { begin(plan_.tile_starts(tile)); });
    int64_t born = 0;
    for (; !births.empty(); births = next_births()) {
      for (const auto& [place, pigment] : births) pigments_[index_of(place)] = pigment;
      for (const auto& [place, pigment] : births) {
        for (const Place neighbour : neighbours_of(place)) {
          if (!seen_[index_of(neighbour)]) schedule(neighbour);
        }
      }
      born += std::ssize(births);
      if (born >= std::min(plan_.most_births, plan_.size.area())) break;
    }
    return born;
  }

  void hand_over(const TileSink& sink) const {
    for_each_tile(whole(plan_.size), {kGrowthTile, kGrowthTile}, [&](Rect tile) {
      sink(tile, &pigments_[corner_of(tile)], plan_.guides ? &guides_[corner_of(tile)] : nullptr,
           plan_.size.width);
    });
  }

 private:
  struct Place {
    int x;
    int y;
  };
  using Births = std::vector<std::pair<Place, Pigment>>;

  [[nodiscard]] size_t index_of(Place place) const {
    return size_t{1} * place.y * plan_.size.width + place.x;
  }
  [[nodiscard]] size_t corner_of(Rect tile) const {
    return index_of({tile.columns.begin, tile.rows.begin});
  }

  /// In reading order.
  [[nodiscard]] std::vector<Place> neighbours_of(Place place) const {
    std::vector<Place> found;
    found.reserve(8);
    for (int y = place.y - 1; y <= place.y + 1; ++y) {
      for (int x = place.x - 1; x <= place.x + 1; ++x) {
        const Place wrapped{modulo(x, plan_.size.width), modulo(y, plan_.size.height)};
        const bool inside = wrapped.x == x && wrapped.y == y;
        if ((x != place.x || y != place.y) && (inside || plan_.wrap)) found.push_back(wrapped);
      }
    }
    return found;
  }

  void schedule(Place place) {
    seen_[index_of(place)] = true;
    const int slowness = guides_[index_of(place)].slowness;
    if (slowness == 0 && !released_) return parked_.push_back(place);
    const int wait = wait_of(wait_table(), wait_rank(plan_.key, packed_place(place.x, place.y)),
                             slowness > 0 ? slowness : kLastSlowness);
    due_[tick_ + wait].push_back(place);
  }

  Births next_births() {
    if (due_.empty()) {
      released_ = true;
      for (const Place place : parked_) schedule(place);
    }
    const auto next = due_.extract(due_.begin());
    tick_ = next.key();
    Births births;
    for (const Place place : next.mapped()) {
      std::vector<uint64_t> parents;
      for (const Place neighbour : neighbours_of(place)) {
        if (const uint64_t pigment = packed(pigments_[index_of(neighbour)]))
          parents.push_back(pigment);
      }
      const auto living = static_cast<int>(parents.size());
      const uint64_t noise = pixel_noise(plan_.key, place.x, place.y);
      if (plan_.inheritance == Inheritance::random)
        parents = {parents.at(draw_below(noise, living))};
      uint64_t sum = 0;
      for (const uint64_t parent : parents) sum += parent;
      const Guide& guide = guides_[index_of(place)];
      const auto count = static_cast<int>(parents.size());
      const Birth birth{count, draw_below(noise, count), mutation_reach(plan_, guide, living),
                        guide.mix};
      Pigment pigment{};
      for (int c = 0; c < 4; ++c)
        pigment[c] = static_cast<uint16_t>(
            offspring(plan_, birth, c == kRelief, std::bit_cast<Pigment>(sum)[c],
                      std::bit_cast<Pigment>(noise)[c], guide.target[c]));
      births.emplace_back(place, within_palette(plan_, pigment));
    }
    return births;
  }

  const GrowthPlan& plan_;
  std::vector<Pigment> pigments_;
  std::vector<Guide> guides_;
  std::vector<bool> seen_;
  std::map<int64_t, std::vector<Place>> due_;
  std::vector<Place> parked_;
  bool released_ = false;
  int64_t tick_ = 0;
};

}  // namespace

int64_t grow_plainly(const GrowthPlan& plan, const TileSink& sink) {
  PlainGrowth growth(plan);
  const int64_t born = growth.grow();
  growth.hand_over(sink);
  return born;
}

int64_t plain_growth_bytes(Size size, int64_t starts) {
  return size.area() * int64_t{sizeof(Pigment) + sizeof(Guide) + 8} + 64 * starts;
}

}  // namespace morphogen::inline models
