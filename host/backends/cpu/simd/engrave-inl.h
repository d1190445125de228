// SIMD versions of the stages that give lines their widths and draw them.
#if defined(MORPHOGEN_CPU_ENGRAVE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_ENGRAVE_INL_H
#undef MORPHOGEN_CPU_ENGRAVE_INL_H
#else
#define MORPHOGEN_CPU_ENGRAVE_INL_H
#endif

#include "backends/cpu/fixed-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// Half a vector of columns of a `stage::Engraving`, for the rows of pixels that read the same four
/// rows.
class EngravedColumns {
 public:
  struct Pixels {
    V32 width;
    V32 distance;
    V32 squared_height;  ///< The wave's.
  };

  HWY_INLINE EngravedColumns(const stage::Engraving& from, int x, int first)
      : crest_(pairs_of(from.lines.crest, x, first)),
        right_(pairs_of(from.lines.right, x, first)),
        down_(pairs_of(from.lines.down, x, first)),
        widths_(pairs_of(from.widths, x, first)) {}

  [[nodiscard]] HWY_INLINE Pixels at(const int16_t* weights) const {
    std::array<int32_t, 2> both{};
    std::memcpy(both.data(), weights, sizeof both);
    const auto value = [&](const Pairs& pairs) HWY_ATTR {
      return hn::ShiftRight<kAxisBits>(
          hn::Add(hn::Add(dot_pairs(pairs[0], wide(both[0])), wide(1 << (kAxisBits - 1))),
                  dot_pairs(pairs[1], wide(both[1]))));
    };
    const auto square = [](V32 any) HWY_ATTR { return dot_pairs(hn::Abs(any), hn::Abs(any)); };
    const V32 crest = value(crest_);
    const V32 squared = hn::Add(square(value(right_)), square(value(down_)));
    const V32 squared_height = hn::Add(squared, square(crest));
    const V32 lack =
        hn::Max(hn::Sub(wide(stage::kLowWave * stage::kLowWave), squared_height), wide(0));
    const V32 rounding = hn::ShiftRight<stage::kWaveBits + 1>(hn::Add(lack, hn::Add(lack, lack)));
    const V32 turn = turns_of(crest, roots_of(hn::Add(squared, dot_pairs(rounding, rounding))));
    return {value(widths_),
            hn::Min(hn::ShiftRight<15 - stage::kWidthBits>(turn), wide(stage::kAllWhite - 1)),
            squared_height};
  }

  [[nodiscard]] HWY_INLINE bool has_only_width(int width) const {
    const V32 both = wide(width * 0x10001);
    return hn::AllTrue(D32(), hn::And(hn::Eq(widths_[0], both), hn::Eq(widths_[1], both)));
  }

  /// The most that the wave, and the width, change from one of the four rows to the next.
  struct Rates {
    VF32 wave;
    VF32 width;
  };
  [[nodiscard]] HWY_INLINE Rates rates() const {
    const auto rise = [](const Pairs& pairs, int row) HWY_ATTR {
      const auto value = [&](int i) HWY_ATTR {
        return hn::ShiftRight<16>(i % 2 == 1 ? pairs[i / 2] : hn::ShiftLeft<16>(pairs[i / 2]));
      };
      return hn::Abs(hn::Sub(value(row + 1), value(row)));
    };
    V32 wave = wide(0);
    V32 width = wide(0);
    MORPHOGEN_UNROLLED
    for (int row = 0; row < 3; ++row) {
      const auto squared = [&](const Pairs& pairs)
                               HWY_ATTR { return dot_pairs(rise(pairs, row), rise(pairs, row)); };
      wave = hn::Max(wave, hn::Add(squared(crest_), hn::Add(squared(right_), squared(down_))));
      width = hn::Max(width, rise(widths_, row));
    }
    return {hn::Sqrt(hn::ConvertTo(DF32(), wave)), hn::ConvertTo(DF32(), width)};
  }

  /// Whether every pixel keeps its colour as far as this many of the four rows away.
  static HWY_INLINE bool keep_colour(const Pixels& pixels, const Rates& rates, float travel) {
    // For `turn_of`'s error and all rounding, in both places.
    constexpr float kSlack = 40;
    // A wave that moves by up to half its height turns by at most 1.05 times that share, in
    // radians.
    constexpr float kDistanceInRadian = 1.06F * stage::Hatch::kOverPi;
    const auto number = [](float value) HWY_ATTR { return hn::Set(DF32(), value); };
    const auto square = [](VF32 value) HWY_ATTR { return hn::Mul(value, value); };
    const VF32 height = hn::ConvertTo(DF32(), pixels.squared_height);
    const VF32 moved = hn::Add(hn::Mul(rates.wave, number(travel)), number(2));
    const VF32 margin =
        hn::Sub(hn::ConvertTo(DF32(), hn::Abs(hn::Sub(pixels.width, pixels.distance))),
                hn::Add(hn::Mul(rates.width, number(travel)), number(kSlack)));
    const VF32 least_height = hn::Add(moved, hn::Max(moved, number(stage::kLowWave + 1)));
    return hn::AllTrue(DF32(), hn::And(hn::Gt(height, square(least_height)),
                                       hn::Gt(hn::Mul(hn::Mul(margin, hn::Abs(margin)), height),
                                              square(hn::Mul(moved, number(kDistanceInRadian))))));
  }

 private:
  /// The first and second rows side by side, and the third and fourth.
  using Pairs = std::array<V32, 2>;

  static HWY_INLINE Pairs pairs_of(const Plane& plane, int x, int first) {
    const auto pair = [&](int row) HWY_ATTR {
      return hn::Or(hn::And(load_wide(plane.row(row) + x), wide(65535)),
                    hn::ShiftLeft<16>(load_wide(plane.row(row + 1) + x)));
    };
    return {pair(first), pair(first + 2)};
  }

  Pairs crest_, right_, down_, widths_;
};

/// Calls `visit(first, rows)` for each run of rows that begin at the same input row.
template <class Visit>
HWY_INLINE void for_each_run(const AxisView& down, Range rows, const Visit& visit) {
  for (Range run{rows.begin, rows.begin}; run.end < rows.end; run.begin = run.end) {
    while (run.end < rows.end && down.first[run.end] == down.first[run.begin]) ++run.end;
    visit(down.first[run.begin], run);
  }
}

HWY_FLATTEN inline void run_rows(const stage::Engrave& shared, Rect area) {
  const stage::Engrave s = shared;
  for_each_run(s.from.down, area.rows, [&](int first, Range rows) HWY_ATTR {
    for (int x = 0; x < area.columns.end; x += kLanes / 2) {
      const EngravedColumns columns(s.from, x, first);
      for (int y = rows.begin; y < rows.end; ++y) {
        const auto [width, distance, squared_height] = columns.at(s.from.down.weights_of(y));
        int16_t* level_set = s.level_set.row(y) + x;
        const V32 own = hn::Sub(width, distance);
        hn::StoreU(hn::DemoteTo(DHalf(), s.crosses ? hn::Min(own, load_wide(level_set)) : own),
                   DHalf(), level_set);
        hn::StoreU(hn::DemoteTo(DHalf(), width), DHalf(), s.pixel_widths.row(y) + x);
      }
    }
  });
}

/// Some rows of `EngraveBits` that read the same four. Most pixels lie far from any edge, so a row
/// stands for those around it wherever that is sure to be right.
class EngravedRows {
 public:
  static constexpr int kMost = 30;

  HWY_INLINE EngravedRows(const stage::EngraveBits& s, Range rows)
      : s_(s), rows_(rows), whole_(group_of(rows)), parts_(divide_up(rows.size(), kPart)) {
    for (int i = 0; i < parts_; ++i)
      part_[i] = group_of(
          {rows.begin + rows.size() * i / parts_, rows.begin + rows.size() * (i + 1) / parts_});
  }

  HWY_INLINE void draw(int x) {
    bits_.fill(0);
    for (int lane = 0; lane < kLanes; lane += kLanes / 2) draw_half(x + lane, lane);
    // A byte's first pixel is its highest bit.
    for (uint32_t& bits : bits_) {
      bits = (bits >> 1 & 0x55555555U) | (bits & 0x55555555U) << 1;
      bits = (bits >> 2 & 0x33333333U) | (bits & 0x33333333U) << 2;
      bits = (bits >> 4 & 0x0F0F0F0FU) | (bits & 0x0F0F0F0FU) << 4;
    }
    for (int y = rows_.begin; y < rows_.end; ++y) {
      uint32_t bits = UINT32_MAX;
      if (s_.crosses) std::memcpy(&bits, s_.out.row(y) + x / 8, kLanes / 8);
      bits &= bits_[y - rows_.begin];
      std::memcpy(s_.out.row(y) + x / 8, &bits, kLanes / 8);
    }
  }

 private:
  static constexpr int kPart = 5;

  struct Group {
    Range rows;
    int middle = 0;
    float travel = 0;  ///< From the middle to the furthest, in the rows that are read.
  };

  [[nodiscard]] Group group_of(Range rows) const {
    Group group{rows, (rows.begin + rows.end) / 2};
    for (int y = rows.begin; y < rows.end; ++y) {
      int travel = 0;
      for (int i = 0, shifted = 0; i < 3; ++i) {
        shifted += s_.from.down.weights_of(y)[i] - s_.from.down.weights_of(group.middle)[i];
        travel += std::abs(shifted);
      }
      group.travel = std::max(group.travel, static_cast<float>(travel) / (1 << kAxisBits));
    }
    return group;
  }

  HWY_INLINE void set(Range rows, uint32_t bits) {
    const auto first = static_cast<unsigned>(rows.begin - rows_.begin);
    const auto count = static_cast<unsigned>(rows.size());
    for (unsigned i = 0; i < bits_.size(); ++i) bits_[i] |= i - first < count ? bits : 0;
  }

  HWY_INLINE void draw_half(int x, int lane) {
    const EngravedColumns columns(s_.from, x, s_.from.down.first[rows_.begin]);
    if (columns.has_only_width(0)) return;
    if (columns.has_only_width(stage::kAllWhite))
      return set(rows_, ((1U << kLanes / 2) - 1) << lane);
    const auto pixels_at = [&](int y) HWY_ATTR { return columns.at(s_.from.down.weights_of(y)); };
    const auto white = [lane](const EngravedColumns::Pixels& pixels) HWY_ATTR {
      uint64_t bits = 0;
      hn::StoreMaskBits(D32(), hn::Gt(pixels.width, pixels.distance),
                        reinterpret_cast<uint8_t*>(&bits));
      return static_cast<uint32_t>(bits) << lane;
    };
    const EngravedColumns::Rates rates = columns.rates();
    const auto is_settled = [&](const Group& group) HWY_ATTR {
      const EngravedColumns::Pixels pixels = pixels_at(group.middle);
      const bool settled = EngravedColumns::keep_colour(pixels, rates, group.travel);
      set(settled ? group.rows : Range{group.middle, group.middle + 1}, white(pixels));
      return settled;
    };
    if (parts_ > 1 && is_settled(whole_)) return;
    // Listing the rows first keeps guesses about branches out of the long sums.
    std::array<int, kMost + kPart> unsettled;
    int count = 0;
    for (const Group& part : std::span(part_).first(parts_)) {
      for (int i = 0; i < kPart - 1; ++i) {
        const int y = part.rows.begin + i;
        unsettled[count + i] = y + (y >= part.middle ? 1 : 0);
      }
      count += is_settled(part) ? 0 : part.rows.size() - 1;
    }
    for (const int y : std::span(unsettled).first(count))
      bits_[y - rows_.begin] |= white(pixels_at(y));
  }

  const stage::EngraveBits& s_;
  Range rows_;
  Group whole_;
  int parts_;
  std::array<Group, kMost / kPart> part_{};
  std::array<uint32_t, 32> bits_{};
};

HWY_FLATTEN inline void run_rows(const stage::EngraveBits& shared, Rect area) {
  const stage::EngraveBits s = shared;
  const int width = s.from.widths.width;
  for_each_run(s.from.down, area.rows, [&](int /*first*/, Range run) HWY_ATTR {
    for (int top = run.begin; top < run.end; top += EngravedRows::kMost) {
      EngravedRows rows(s, {top, std::min(top + EngravedRows::kMost, run.end)});
      for (int x = 0; x < width; x += kLanes) rows.draw(x);
    }
  });
  for (int y = area.rows.begin; y < area.rows.end && width % 8 != 0; ++y)
    s.out.row(y)[width / 8] &= static_cast<uint8_t>(0xFF00 >> (width % 8));
}

/// The SIMD version of `Hatch::lay`.
HWY_INLINE V16 lay_lines(const stage::Hatch& set, int x, int y, V16 wanted,
                         const stage::LeastWidths& least) {
  constexpr int kAllWhite = stage::kAllWhite;
  const auto rest = [](V16 share) HWY_ATTR { return hn::Sub(splat(kAllWhite), share); };
  const V16 lean =
      clamp(hn::ShiftLeft<2>(hn::Sub(wanted, splat(kAllWhite / 2))), -kAllWhite, kAllWhite);
  const V16 room = product<stage::kWidthBits>(hn::Min(wanted, rest(wanted)), lean);
  const V16 white = hn::Add(wanted, product<stage::kWaveBits>(room, load(set.taper.row(y) + x)));
  const V16 narrower = hn::Min(white, rest(white));
  const auto dark = hn::Lt(white, splat(kAllWhite / 2));
  const V16 thinnest = hn::IfThenElse(dark, splat(least.gap), splat(least.line));
  const V16 left_out_below =
      hn::IfThenElse(dark, splat(least.keeps_gaps ? INT16_MIN : least.gap), thinnest);
  const V16 kept = hn::IfThenZeroElse(hn::Lt(hn::Add(narrower, narrower), left_out_below),
                                      hn::Max(narrower, thinnest));
  store(hn::IfThenElse(dark, kept, rest(kept)), set.width.row(y) + x);

  const V16 first = load(set.cosine.row(y) + x);
  const V16 second =
      hn::Sub(hn::ShiftLeft<1>(rounded_product<kQ14Bits>(first, first)), splat(kQ14));
  const V16 half_turn = hn::ShiftLeft<15 - stage::kWidthBits>(white);
  Wide terms = Wide::zeros();
  terms.add_dot(
      Wide::pairs(rounded_product<kQ14Bits>(sines_of(half_turn), first),
                  rounded_product<kQ14Bits>(sines_of(hn::Add(half_turn, half_turn)), second)),
      Wide::pairs(splat(2 * stage::Hatch::kOverPi), splat(stage::Hatch::kOverPi)));
  return hn::Add(white, terms.rounded<kQ14Bits>());
}

inline void run_row(const stage::LineWidths<1>& s, int width, int y) {
  // Any greater difference is cut off anyway, once sharpened; and up to this the product fits.
  const int greatest = std::min(INT16_MAX * 256 / std::max(s.sharpening, 1), kWhite);
  const auto thrice = [](V16 value) HWY_ATTR { return hn::Add(value, hn::Add(value, value)); };
  for (int x = 0; x < width; x += kLanes) {
    const V16 tone = load(s.smooth.row(y) + x);
    const V16 darkness = hn::Sub(splat(kWhite), tone);
    const V16 detail = clamp(hn::Sub(tone, load(s.broad.row(y) + x)), -greatest, greatest);
    const V16 change = hn::SaturatedSub(product<8>(detail, splat(s.sharpening)),
                                        hn::ShiftLeft<1>(load(s.feedback.row(y) + x)));
    const V16 most = thrice(hn::Min(tone, darkness));
    const auto limit = [&](V16 room) HWY_ATTR {
      return hn::Min(shift_right_unsigned<2>(thrice(room)), most);
    };
    const V16 changed =
        hn::Add(tone, hn::Min(hn::Max(change, hn::Neg(limit(tone))), limit(darkness)));
    const V16 coverage =
        lay_lines(s.sets[0], x, y, product<kQ14Bits>(changed, splat(s.kToWidth)), s.thinnest);
    const V16 excess =
        hn::Sub(product<stage::kWidthBits>(coverage, splat(kWhite)), load(s.tones.row(y) + x));
    store(clamp(hn::ShiftRight<1>(excess), -kSignedLimit, kSignedLimit), s.excess.row(y) + x);
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
