// Vector twins of the stages that give lines their widths and draw them.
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
    const V32 lack = hn::Max(
        hn::Sub(wide(stage::kLowWave * stage::kLowWave), hn::Add(squared, square(crest))), wide(0));
    const V32 rounding = hn::ShiftRight<stage::kWaveBits + 1>(hn::Add(lack, hn::Add(lack, lack)));
    const V32 turn = turns_of(crest, roots_of(hn::Add(squared, dot_pairs(rounding, rounding))));
    return {value(widths_),
            hn::Min(hn::ShiftRight<15 - stage::kWidthBits>(turn), wide(stage::kAllWhite - 1))};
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
        const auto [width, distance] = columns.at(s.from.down.weights_of(y));
        hn::StoreU(hn::DemoteTo(DHalf(), hn::Sub(width, distance)), DHalf(),
                   s.level_set.row(y) + x);
        hn::StoreU(hn::DemoteTo(DHalf(), width), DHalf(), s.pixel_widths.row(y) + x);
      }
    }
  });
}

HWY_FLATTEN inline void run_rows(const stage::EngraveBits& shared, Rect area) {
  const stage::EngraveBits s = shared;
  const int width = s.from.widths.width;
  for_each_run(s.from.down, area.rows, [&](int first, Range rows) HWY_ATTR {
    for (int x = 0; x < width; x += kLanes) {
      const EngravedColumns left(s.from, x, first);
      const EngravedColumns right(s.from, x + kLanes / 2, first);
      for (int y = rows.begin; y < rows.end; ++y) {
        const auto level_set = [&](const EngravedColumns& columns) HWY_ATTR {
          const EngravedColumns::Pixels pixels = columns.at(s.from.down.weights_of(y));
          return hn::Sub(pixels.width, pixels.distance);
        };
        auto white =
            hn::Gt(hn::Reverse8(D16(), narrow(level_set(left), level_set(right))), splat(0));
        if (s.crosses) white = hn::And(white, load_bits(s.out.row(y), x));
        store_bits(white, s.out.row(y), x);
      }
    }
  });
  for (int y = area.rows.begin; y < area.rows.end && width % 8 != 0; ++y)
    s.out.row(y)[width / 8] &= static_cast<uint8_t>(0xFF00 >> (width % 8));
}

/// The twin of `Hatch::lay`.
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
  Wide terms;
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
