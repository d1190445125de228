#include "press/despeckler.h"

#include <bit>
#include <cmath>
#include <cstring>
#include <deque>
#include <map>

#include "core/exact_math.h"
#include "core/noise.h"
#include "core/threads.h"
#include "press/patch_finder.h"

namespace morphogen::inline press {
namespace {

using Bytes = std::vector<uint8_t>;

/// The samples of a row, at any depth. Those above half of full are light.
class Samples {
 public:
  Samples(uint8_t* row, int depth) : row_(row), depth_(depth) {}

  [[nodiscard]] int full() const { return (1 << depth_) - 1; }
  [[nodiscard]] int at(int x) const {
    if (depth_ == 1) return row_[x >> 3] >> (~x & 7) & 1;
    return depth_ == 8 ? row_[x] : reinterpret_cast<const uint16_t*>(row_)[x];
  }
  [[nodiscard]] bool is_light(int x) const { return 2 * at(x) > full(); }

  void set(int x, int value) const {
    if (depth_ == 1) row_[x >> 3] ^= (at(x) ^ value) << (~x & 7);
    if (depth_ == 8) row_[x] = static_cast<uint8_t>(value);
    if (depth_ == 16) reinterpret_cast<uint16_t*>(row_)[x] = static_cast<uint16_t>(value);
  }

  /// As `PatchFinder` takes them. It reads whole words, past the row's end.
  void find_run_ends(int width, std::vector<int>& ends) const {
    const uint64_t top_bits = depth_ == 1   ? UINT64_MAX
                              : depth_ == 8 ? 0x8080808080808080U
                                            : 0x8000800080008000U;
    const int shift = std::countr_zero(static_cast<unsigned>(depth_));
    ends.clear();
    uint64_t before = 0;
    for (int x = 0; x < width; x += 64 >> shift) {
      uint64_t word = 0;
      std::memcpy(&word, row_ + (int64_t{x} << shift >> 3), sizeof word);
      // The first sample goes to the top.
      if (depth_ < 16) word = __builtin_bswap64(word);
      if (depth_ == 16)
        word =
            word << 48 | (word << 16 & 0xFFFF00000000U) | (word >> 16 & 0xFFFF0000U) | word >> 48;
      uint64_t changes = (word ^ (word >> depth_ | before << (64 - depth_))) & top_bits;
      for (before = word; changes != 0; changes ^= std::bit_floor(changes))
        ends.push_back(x + (std::countl_zero(changes) >> shift));
    }
    while (!ends.empty() && ends.back() >= width) ends.pop_back();
    ends.push_back(width);
  }

 private:
  uint8_t* row_;
  int depth_;
};

int64_t area_of_disc(double diameter) {
  return static_cast<int64_t>(std::ceil(exact::kPi / 4 * diameter * diameter));
}

/// Of a disc about a sample that holds this many samples, with none exactly on its rim.
double radius_holding(int64_t area) {
  for (auto squared = std::max<int64_t>(
           static_cast<int64_t>(0.9 * static_cast<double>(area) / exact::kPi) - 1, 0);
       ; ++squared) {
    int64_t inside = 0;
    const auto reach = static_cast<int64_t>(std::sqrt(squared));
    for (int64_t y = -reach; y <= reach; ++y)
      inside += 2 * static_cast<int64_t>(std::sqrt(squared - y * y)) + 1;
    if (inside >= area) return std::sqrt(static_cast<double>(squared) + 0.5);
  }
}

/// A longer patch is a hair, which is never made a disc.
int longest_speck(double diameter) {
  return 2 * static_cast<int>(std::ceil(diameter));
}

}  // namespace

/// One sweep down a plane. It holds each row until no patch that reaches it can still be small.
class Despeckler::Pass {
 public:
  /// New discs can pinch off new specks. Removing specks of one colour makes none of either.
  enum class Kind : uint8_t { grow_or_remove, remove_dark, remove_light };

  Pass(Kind kind, const PictureFormat& format, const Plan& plan, uint32_t key)
      : kind_(kind),
        format_(format),
        plan_(plan),
        key_(key),
        area_(area_of_disc(plan.diameter)),
        radius_(kind == Kind::grow_or_remove ? radius_holding(area_) : 0),
        delay_(static_cast<int>(std::min<int64_t>(
            kind == Kind::grow_or_remove ? 2 * longest_speck(plan.diameter) + 4 : area_ + 2,
            format.size.height))),
        finder_([this](const Patch& patch) { return is_small(patch); },
                [this](const Patch& patch) { mend(patch); }) {}

  [[nodiscard]] int64_t footprint() const {
    // A run takes some 50 bytes while it is labelled, and 12 while its patch is small.
    const int64_t stretches = std::min<int64_t>(delay_, 4 * longest_speck(plan_.diameter));
    return (delay_ + 2) * static_cast<int64_t>(format_.row_bytes() + 48) +
           (64 + 4 * stretches) * format_.size.width;
  }

  /// Takes the next row, and moves those that are now finished to `out`.
  void add(Bytes row, std::deque<Bytes>& out) {
    Samples(rows_.emplace_back(std::move(row)).data(), format_.depth)
        .find_run_ends(format_.size.width, ends_);
    finder_.add_row(ends_);
    const bool last = first_ + std::ssize(rows_) == format_.size.height;
    if (last) finder_.add_row({});
    for (; std::ssize(rows_) > (last ? 0 : delay_); ++first_) {
      if (const auto due = discs_.extract(first_)) {
        for (const Disc& disc : due.mapped()) draw(disc);
      }
      out.push_back(std::move(rows_.front()));
      rows_.pop_front();
    }
  }

 private:
  using Patch = PatchFinder::Patch;

  struct Disc {
    Cell centre;
    bool light;
  };

  [[nodiscard]] bool is_at_border(Rect area) const {
    return area.columns.begin <= 0 || area.rows.begin <= 0 ||
           area.columns.end >= format_.size.width || area.rows.end >= format_.size.height;
  }

  [[nodiscard]] bool is_small(const Patch& patch) const {
    if (patch.area >= area_ || (plan_.wraps && is_at_border(patch.bounds))) return false;
    if (kind_ != Kind::grow_or_remove) return patch.light == (kind_ == Kind::remove_light);
    return std::max(patch.bounds.columns.size(), patch.bounds.rows.size()) <=
           longest_speck(plan_.diameter);
  }

  [[nodiscard]] Samples row(int y) { return {rows_[y - first_].data(), format_.depth}; }

  void mend(const Patch& patch) {
    if (patch.area == format_.size.area()) return;
    erase(patch);
    if (kind_ != Kind::grow_or_remove) return;
    const auto [columns, rows] = patch.bounds;
    const Cell centre{(columns.begin + columns.end) / 2, (rows.begin + rows.end) / 2};
    const uint32_t chance = noise_at(key_, centre.x + plan_.origin.x, centre.y + plan_.origin.y);
    if ((area_ * chance >> 32) >= patch.area) return;
    const int reach = static_cast<int>(radius_) + 2;
    const Rect box{Range{centre.x, centre.x + 1}.grown(reach),
                   Range{centre.y, centre.y + 1}.grown(reach)};
    if (plan_.wraps && is_at_border(box)) return;
    for (int y = std::max(box.rows.begin, 0); y < box.rows.end; ++y)
      discs_[y].push_back({centre, patch.light});
  }

  /// With the grey fringe that anti-aliasing left around it.
  void erase(const Patch& patch) {
    const int value = patch.light ? 0 : (1 << format_.depth) - 1;
    const int fringe = format_.depth > 1 && !format_.outlines ? 1 : 0;
    for (const auto& [columns, middle] : patch.stretches) {
      const Range wide = columns.grown(fringe).clipped(format_.size.width);
      const Range tall = Range{middle, middle + 1}.grown(fringe).clipped(format_.size.height);
      for (int y = tall.begin; y < tall.end; ++y) {
        const Samples samples = row(y);
        for (int x = wide.begin; x < wide.end; ++x) {
          const bool own = y == middle && x >= columns.begin && x < columns.end;
          if (own || samples.is_light(x) != patch.light) samples.set(x, value);
        }
      }
    }
  }

  /// Its part of the first row.
  void draw(const Disc& disc) {
    // A level set's values are distances, on any gentle scale.
    constexpr double kLevelSetSlope = 1.0 / 128;
    const Samples samples = row(first_);
    const double slope = (format_.outlines ? kLevelSetSlope : 1) * (disc.light ? -1 : 1);
    const Range columns = Range{disc.centre.x, disc.centre.x + 1}
                              .grown(static_cast<int>(radius_) + 2)
                              .clipped(format_.size.width);
    for (int x = columns.begin; x < columns.end; ++x) {
      const double right = x - disc.centre.x;
      const double down = first_ - disc.centre.y;
      const double outside = std::sqrt(right * right + down * down) - radius_;
      if (outside > 1.5) continue;
      const auto value = static_cast<int>(
          std::lround(samples.full() * std::clamp(0.5 + slope * outside, 0.0, 1.0)));
      samples.set(x, disc.light ? std::max(value, samples.at(x)) : std::min(value, samples.at(x)));
    }
  }

  Kind kind_;
  PictureFormat format_;
  Plan plan_;
  uint32_t key_;
  int64_t area_;
  double radius_;
  int delay_;
  PatchFinder finder_;
  std::deque<Bytes> rows_;
  int first_ = 0;  ///< The number of the first of those.
  std::vector<int> ends_;
  std::map<int, std::vector<Disc>> discs_;  ///< For each row, those that reach it.
};

/// A plane's passes, and the rows that have been through them all.
struct Despeckler::Chain {
  std::vector<std::unique_ptr<Pass>> passes;
  std::deque<Bytes> done;

  void add(Bytes row, size_t pass = 0) {
    if (pass == passes.size()) return done.push_back(std::move(row));
    std::deque<Bytes> out;
    passes[pass]->add(std::move(row), out);
    for (Bytes& finished : out) add(std::move(finished), pass + 1);
  }
};

Despeckler::Despeckler(PlaneSink& sink, const PictureFormat& planes, const Plan& plan)
    : sink_(sink), format_(planes), chains_(planes.channels) {
  format_.channels = 1;
  for (int plane = 0; plane < planes.channels; ++plane) {
    for (const auto kind :
         {Pass::Kind::grow_or_remove, Pass::Kind::remove_dark, Pass::Kind::remove_light})
      chains_[plane].passes.push_back(
          std::make_unique<Pass>(kind, format_, plan, subkey(0, plane)));
  }
}

Despeckler::~Despeckler() = default;

int Despeckler::reach(double diameter) {
  return static_cast<int>(2 * (area_of_disc(diameter) + 2)) + 2 * longest_speck(diameter) + 8;
}

int64_t Despeckler::footprint() const {
  int64_t bytes = 0;
  for (const auto& pass : chains_.front().passes) bytes += pass->footprint();
  return sink_.footprint() +
         std::ssize(chains_) * (bytes + kRowsAtOnce * static_cast<int64_t>(format_.row_bytes()));
}

void Despeckler::write(std::span<const BytePlane> planes, Range rows) {
  const size_t bytes = format_.row_bytes();
  std::vector<BytePlane> finished(planes.size());
  for (int top = rows.begin; top < rows.end; top += kRowsAtOnce) {
    parallel_ranges({0, static_cast<int>(planes.size())}, 1, [&](Range part) {
      for (int i = part.begin; i < part.end; ++i) {
        for (int y = top; y < std::min(top + kRowsAtOnce, rows.end); ++y) {
          Bytes row(bytes + sizeof(uint64_t));
          std::copy_n(planes[i].row(y), bytes, row.begin());
          chains_[i].add(std::move(row));
        }
      }
    });
    for (; !chains_.front().done.empty(); ++next_row_) {
      for (size_t i = 0; i < planes.size(); ++i)
        finished[i] = {.data = chains_[i].done.front().data(), .mask = 0};
      sink_.write(finished, {next_row_, next_row_ + 1});
      for (Chain& chain : chains_) chain.done.pop_front();
    }
  }
}

}  // namespace morphogen::inline press
