#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string_view>
#include <vector>

#include "core/fixed.h"
#include "core/geometry.h"
#include "core/text.h"
#include "filters/frame_time.h"
#include "filters/placement.h"

namespace morphogen::inline filters {

/// A grey picture held whole, in tones.
struct ToneMap {
  Size size;
  std::vector<int16_t> tones;
  Size original = size;  ///< Before it was averaged down.
  bool changes = false;  ///< Whether its tones may differ from one picture to the next.
};

/// A place, in shares of a picture's width and height.
struct RelativePoint {
  double x = 0.5;
  double y = 0.5;

  bool operator==(const RelativePoint&) const = default;
};

/// A part of a picture.
struct Window {
  RelativePoint from{0, 0};
  RelativePoint to{1, 1};
};

/// Gives a map for each frame, all of one size.
class MapFrames {
 public:
  virtual ~MapFrames() = default;

  /// Throws an Error if it has none for this frame.
  virtual ToneMap read(const FrameTime& time) = 0;
};

struct Field;

/// Where a field gets what differs from one picture to the next.
struct FieldSource {
  enum class Kind : uint8_t {
    time,
    sound,
    reveal,
    frames,
    tone,
    detail,
    product,
    graphic,
    followed,      ///< A map that moves with the scene.
    shown,         ///< The input, with its tones changed.
    surround,      ///< The input's tone as seen from afar.
    guide_cosine,  ///< With the next, a guide's direction.
    guide_sine,
    // A `Sitter` makes the rest. Only the first three are forms of a FIELD.
    subject,
    face,
    features,
    backdrop,  ///< What lies behind a sitter.
    drawn,     ///< What of a face is drawn boldly.
    care,      ///< These two are `CareMaps`.
    nearness,
    relief,  ///< These four are the maps of --form.
    hold,
    form_cosine,
    form_sine
  };

  Kind kind = Kind::time;
  /// For `time` and `reveal`: shares of the field's span, by frame number or by second. Without
  /// any, it runs over all frames.
  std::map<double, double> keys{};
  std::function<std::unique_ptr<MapFrames>()> open_frames{};
  /// For `product`. Each is cut off at 0 and 1.
  std::vector<std::shared_ptr<const Field>> factors{};
  double floor = 0;  ///< The product that its map's black stands for.
  /// For `graphic`: it is fitted into a map of any size. An SVG has a size of its own.
  std::function<ToneMap(Size)> draw{};
  Size own_size{};
  bool counts_seconds = false;             ///< In its keys.
  Pitches pitches{};                       ///< For `sound`.
  std::shared_ptr<const ToneMap> drawn{};  ///< For `followed`.
};

/// What a field is for the picture in hand, beside its map.
struct FieldState {
  double share = 0;  ///< Of its span, if it follows time or sound.
  Window window{};   ///< The part of its map that the output shows.
};

/// A value that may vary over the picture, and from one frame to the next.
struct Field {
  /// `around` goes from `from` to `to` in one turn about the centre.
  enum class Kind : uint8_t { constant, ramp_x, ramp_y, map, radial, around, time };

  Kind kind = Kind::constant;
  double from = 0;  ///< The constant; the value at the left, top or centre; or that of black.
  double to = 0;
  std::shared_ptr<const ToneMap> map{};
  RelativePoint centre{};
  std::shared_ptr<const FieldSource> source{};
  /// A `Director` sets this, and a `map` that has a source, before each picture.
  std::shared_ptr<const FieldState> state{};
  bool is_oval = false;  ///< If so, a radial one's rings have the picture's shape.

  static Field constant(double value) { return {Kind::constant, value, value}; }
  [[nodiscard]] bool varies() const { return kind != Kind::constant && from != to; }
  [[nodiscard]] double least() const { return std::min(from, to); }
  [[nodiscard]] double greatest() const { return std::max(from, to); }
  bool operator==(const Field&) const = default;
  /// This field times `factor`, plus `offset`.
  [[nodiscard]] Field scaled(double factor, double offset = 0) const {
    return between(from * factor + offset, to * factor + offset);
  }
  /// The same shape, from `low` where it is least to `high` where it is greatest.
  [[nodiscard]] Field spanning(double low, double high) const {
    return from <= to ? between(low, high) : between(high, low);
  }
  [[nodiscard]] Field between(double first, double last) const {
    return {kind, first, last, map, centre, source, state, is_oval};
  }
  /// Whether it can change while the scene stands still.
  [[nodiscard]] bool moves() const {
    return varies() && source &&
           (source->kind <= FieldSource::Kind::frames ||
            std::ranges::any_of(source->factors,
                                [](const auto& factor) { return factor->moves(); }));
  }
};

/// What lines need to wrap round a relief. Each runs from 0 to white.
struct FormFields {
  Field relief;
  Field hold;      ///< How firmly they keep to it, and not to the picture's own grain.
  Field backdrop;  ///< Where they are level and straight instead.
  Field figure;    ///< What of this has no hold is hair or cloth, and is not crossed.
  Field drawn;     ///< How boldly the picture is drawn. Where it is white, they are finer too.

  bool operator==(const FormFields&) const = default;
};

/// Of two masks.
Field product_of(const Field& first, const Field& second);

using core::require_range;
/// Throws a UsageError that names `flag` unless the field stays from `least` to `greatest`.
void require_range(std::string_view flag, const Field& field, double least, double greatest);

/// A field rounded to integers and stretched over a grid of cells, in a form that a device reads.
struct FieldView {
  /// A position is a share of the picture's width or height, over 2 to this power.
  static constexpr int kPositionBits = 24;

  Field::Kind kind = Field::Kind::constant;
  int64_t from = 0;
  int64_t span = 0;
  int64_t low = INT64_MIN;
  int64_t high = INT64_MAX;
  Stretch stretch;
  const int16_t* tones = nullptr;
  Size map_size;
  Cell centre{};  ///< As a position.
  /// Q15: the picture's width and height, over the distance from the centre to its furthest corner.
  Cell sides{};
  /// These two are for the host, which calls `refresh` before each use.
  bool tones_change = false;
  const FieldState* state = nullptr;
  int64_t time_share = 0;

  FieldView() = default;
  /// The field's map must outlive it.
  FieldView(const Field& field, const Stretch& stretch);

  /// As tones. Values beyond 0 and 1 are cut off.
  static FieldView of_mask(const Field& mask, const Stretch& stretch) {
    FieldView view(mask.scaled(kWhite), stretch);
    view.low = 0;
    view.high = kWhite;
    return view;
  }

  void refresh() {
    if (state != nullptr) time_share = std::llround(state->share * (1 << kPositionBits));
  }

  [[nodiscard]] MORPHOGEN_HD int64_t at(int x, int y) const {
    const int64_t u = position(stretch.across, x, y);
    const int64_t v = position(stretch.down, x, y);
    const int64_t share = kind == Field::Kind::ramp_x     ? u
                          : kind == Field::Kind::ramp_y   ? v
                          : kind == Field::Kind::map      ? map_share(u, v)
                          : kind == Field::Kind::time     ? time_share
                          : kind == Field::Kind::constant ? 0
                                                          : polar_share(u, v);
    return clamp(from + ((span * share + (1 << (kPositionBits - 1))) >> kPositionBits), low, high);
  }

  // The parts of `at` that a SIMD version works out once for a whole row or column.

  [[nodiscard]] MORPHOGEN_HD static int64_t position(const Linear& axis, int x, int y) {
    return clamp<int64_t>(axis.at(x, y) >> (Stretch::kBits - kPositionBits), 0, 1 << kPositionBits);
  }
  /// Q8: where a position lies among so many of a map's columns or rows.
  [[nodiscard]] MORPHOGEN_HD static int locate(int64_t position, int size) {
    return clamp(static_cast<int>((position * size + (1 << 15)) >> 16) - 128, 0, (size - 1) * 256);
  }
  /// Q8: the tone in a row of the map, at a place that `locate` gave.
  [[nodiscard]] MORPHOGEN_HD int along_row(int row, int x) const {
    const int16_t* line = tones + int64_t{row} * map_size.width;
    return line[x >> 8] * (256 - (x & 255)) + line[(x + 255) >> 8] * (x & 255);
  }
  /// Q15: how far a position is to the right of the centre, and how far above it.
  [[nodiscard]] MORPHOGEN_HD int right_of_centre(int64_t u) const {
    return static_cast<int>((u - centre.x) * sides.x >> kPositionBits);
  }
  [[nodiscard]] MORPHOGEN_HD int above_centre(int64_t v) const {
    return static_cast<int>((centre.y - v) * sides.y >> kPositionBits);
  }
  [[nodiscard]] MORPHOGEN_HD static int radial_share(int right, int up) {
    return root(min(right * right + up * up, 1 << 30)) << (kPositionBits - 15);
  }

 private:
  [[nodiscard]] MORPHOGEN_HD int64_t polar_share(int64_t u, int64_t v) const {
    const int right = right_of_centre(u);
    const int up = above_centre(v);
    if (kind == Field::Kind::around) return int64_t{turn_of(right, up)} << (kPositionBits - 16);
    return radial_share(right, up);
  }

  /// The map's tone at a position, interpolated linearly, as a share of white.
  [[nodiscard]] MORPHOGEN_HD int64_t map_share(int64_t u, int64_t v) const {
    const int x = locate(u, map_size.width);
    const int y = locate(v, map_size.height);
    const int tone =
        along_row(y >> 8, x) * (256 - (y & 255)) + along_row((y + 255) >> 8, x) * (y & 255);
    return int64_t{tone} * 256 / kWhite;
  }
};

}  // namespace morphogen::inline filters
