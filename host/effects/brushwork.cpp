#include "effects/brushwork.h"

#include <cmath>
#include <mutex>
#include <tuple>

#include "core/exact_math.h"
#include "core/threads.h"
#include "growth/birth.h"
#include "rule/workbench.h"

namespace morphogen {
namespace {

/// Bands start on a node, and hold whole tiles.
constexpr int kGuideBand = 8 * kGrowthTile;
/// The length of a step along a fibre, in cells.
constexpr double kCombStep = 1.5;
/// Strokes in an area one stroke square, where it is flat and where it is busiest.
constexpr double kFewestStarts = 2;
constexpr double kMostStartsInSquare = 7;
/// The mix where the picture is flat, and what an edge adds to it.
constexpr double kBaseMix = 0.012;
constexpr double kEdgeMix = 0.98;
/// A stroke's colour is this much lighter or darker than the picture's, at most.
constexpr double kStrokeVariety = 0.15;

double smooth_step(double value) {
  const double t = std::clamp(value, 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

/// Close to e^x within ±3, positive and rising everywhere, and cheap.
double rising(double x) {
  const double root = 1 + std::fabs(x) / 4 + x * x / 32;
  return x >= 0 ? root * root * root * root : 1 / (root * root * root * root);
}

}  // namespace

struct Brushwork::Maps {
  Maps(Workbench& bench, Size size)
      : bench(bench),
        colours{{{bench, size}, {bench, size}, {bench, size}}},
        edges(bench, size),
        busyness(bench, size),
        lanes(bench, size),
        bristles(bench, size),
        phase(bench, {divide_up(size.width, 2), size.height / 2}) {
    for (Plane& plane : cells) plane = bench.plane<int16_t>(size);
    for (Plane& plane : nodes)
      plane = bench.plane<int16_t>({divide_up(size.width, 2), size.height / 2});
  }

  Workbench& bench;
  std::array<SharedPlane<int16_t>, 3> colours;
  SharedPlane<int16_t> edges, busyness, lanes, bristles, phase;
  std::array<Plane, 3> cells;
  std::array<Plane, 6> nodes;
  stage::TapsView soft, area, near, far, bristle, lane;
  const stage::Comb::Heading* headings = nullptr;
};

Brushwork::Brushwork(Size grid, double stroke, uint64_t key)
    : grid_(grid),
      stroke_(stroke),
      key_(key),
      soft_(blur_taps(0.9)),
      area_(blur_taps(stroke / 3)),
      near_(blur_taps(stroke * 0.1)),
      far_(blur_taps(stroke * 0.5)),
      bristle_(blur_taps(0.55)),
      lane_(blur_taps(stroke * 0.05)),
      comb_steps_(std::max(2, static_cast<int>(stroke / kCombStep))) {
  const auto reach = [](const BlurTaps& taps) { return static_cast<int>(taps.size()); };
  const int along_fibres = static_cast<int>(kCombStep * (comb_steps_ + 1));
  halo_ = round_up(reach(soft_) + 4 + 2 * (reach(near_) + reach(far_)) + along_fibres, 8);
  for (int i = 0; i < stage::Comb::kHeadings; ++i) {
    const auto [right, up] = exact::direction(360.0 * i / stage::Comb::kHeadings);
    headings_.push_back({static_cast<int16_t>(std::lround(256 * kCombStep * right)),
                         static_cast<int16_t>(std::lround(-256 * kCombStep * up))});
  }
  // Combing averages about as many independent values as fit along a fibre.
  const auto deviation = [&](const BlurTaps& taps) {
    const double attenuation = noise_attenuation(taps);
    const double values = 1.5 * (comb_steps_ + 1) * std::min(1.0, kCombStep * attenuation);
    return kSignedLimit / std::sqrt(3.0) * attenuation / std::sqrt(std::max(values, 1.0));
  };
  bristle_deviation_ = deviation(bristle_);
  lane_deviation_ = deviation(lane_);
}

Size Brushwork::band_size() const {
  return {grid_.width, std::min(kGuideBand, round_up(grid_.height, 2)) + 2 * halo_};
}

int64_t Brushwork::footprint() const {
  const Size band = band_size();
  return int64_t{band.width + 256} * (band.height + 8) * 2 * 12;
}

int64_t Brushwork::most_starts() const {
  return 1 + static_cast<int64_t>(static_cast<double>(grid_.area()) *
                                  std::min(1.0, kMostStartsInSquare / stroke_));
}

void Brushwork::analyse(Maps& m, int top) const {
  const auto run = [&](const Stage& stage, const Plane& out) {
    m.bench.run(stage, out.strip({0, out.height}));
  };
  const auto blur = [&](const Plane& in, const Plane& scratch, const Plane& out,
                        stage::TapsView taps) {
    run(stage::BlurDown{in, scratch, taps}, out);
    run(stage::BlurAcross{scratch, out, taps}, out);
  };
  const auto& [scratch, smooth, noise] = m.cells;
  const auto& [node_scratch, part, cosine, sine, far_cosine, far_sine] = m.nodes;
  const Plane& phase = m.phase.there();

  for (int c = 0; c < 3; ++c) {
    m.colours[c].send();
    run(stage::EdgeStrength{m.colours[c].there(), m.edges.there(), c == 0}, smooth);
  }
  // Green stands for lightness in finding the direction of the forms.
  blur(m.colours[1].there(), scratch, smooth, m.soft);
  run(stage::Tensor{smooth, part, phase, 1}, phase);
  blur(m.edges.there(), scratch, m.busyness.there(), m.area);
  blur(part, node_scratch, cosine, m.near);
  blur(phase, node_scratch, sine, m.near);
  blur(cosine, node_scratch, far_cosine, m.far);
  blur(sine, node_scratch, far_sine, m.far);
  run(stage::Direction{cosine, sine, far_cosine, far_sine, phase}, phase);

  const Rect inner = noise.strip({halo_, noise.height - halo_});
  for (const auto& [out, taps] : {std::pair{&m.lanes, m.lane}, {&m.bristles, m.bristle}}) {
    const auto key = static_cast<uint32_t>(stir(key_ + (out == &m.lanes ? 1 : 2)));
    run(stage::WhiteNoise{noise, key, {{0, top - halo_}, {}, {}}}, noise);
    blur(noise, scratch, smooth, taps);
    m.bench.run(stage::Comb{smooth, phase, m.headings, comb_steps_, out->there()}, inner);
  }
  for (const auto* map : {&m.edges, &m.busyness, &m.lanes, &m.bristles, &m.phase}) map->fetch();
}

void Brushwork::draw_spine(const Maps& m, const Start& middle, int middle_row, double reach,
                           std::vector<Start>& starts) const {
  constexpr int kMostColourChange = kWhite / 9;
  const auto phase_at = [&](int x, int row) { return m.phase.here().at(x >> 1, row >> 1); };
  starts.push_back(middle);
  for (int way = 0; way < 2; ++way) {
    stage::Comb::Walker walker(middle.x, middle_row, phase_at(middle.x, middle_row), way);
    for (int x = middle.x, row = middle_row, steps = static_cast<int>(reach / kCombStep); steps > 0;
         --steps) {
      walker.step(phase_at(x, row), headings_.data());
      const Cell last{x, middle.y + row - middle_row};
      x = walker.x();
      row = walker.y();
      const int y = middle.y + row - middle_row;
      const auto differs = [&](const SharedPlane<int16_t>& colour) {
        return std::abs(colour.here().at(x, row) - colour.here().at(middle.x, middle_row)) >
               kMostColourChange;
      };
      if (x < 0 || x >= grid_.width || y < 0 || y >= grid_.height ||
          std::any_of(m.colours.begin(), m.colours.end(), differs))
        break;
      starts.push_back({x, y, middle.pigment});
      // A step may pass over a cell, which would show in the relief as a row of stitches.
      if (std::max(std::abs(x - last.x), std::abs(y - last.y)) > 1)
        starts.push_back({(x + last.x) / 2, (y + last.y) / 2, middle.pigment});
    }
  }
}

Guide Brushwork::steer(const Maps& m, int x, int y, int row, std::vector<Start>& starts) const {
  const double edge = 1.0 * m.edges.here().at(x, row) / kWhite;
  const double busyness = 1.0 * m.busyness.here().at(x, row) / kWhite;
  const double lane = m.lanes.here().at(x, row) / lane_deviation_;
  const double bristle = m.bristles.here().at(x, row) / bristle_deviation_;
  // An edge counts for less among many, so that texture becomes brushwork and outlines stay.
  const double standing = smooth_step(edge / (0.07 + 0.4 * busyness) - 0.5);

  Guide guide;
  for (int c = 0; c < 3; ++c)
    guide.target[c] = static_cast<uint16_t>((m.colours[c].here().at(x, row) + 1) / 2);
  guide.target[kRelief] = static_cast<uint16_t>(
      kFullPigment *
      std::clamp(0.5 + (0.09 * bristle + 0.1 * lane) * (1 - 0.8 * standing), 0.01, 1.0));
  guide.mix = static_cast<uint16_t>(kFullMix * (kBaseMix + kEdgeMix * standing * standing));
  // Lanes and bristles have unit deviation. Growth is some ten times as fast along the best of
  // them.
  const double slowness =
      rising(std::max(0.0, 2.6 - 1.7 * lane - 0.6 * bristle)) * (1 + 8 * standing);
  guide.slowness = static_cast<uint16_t>(
      std::min(kLeastSlowness * slowness / 2 + kLeastSlowness / 2.0, 16000.0));

  const uint64_t noise = pixel_noise(key_ + 3, x, y);
  const double wanted =
      kFewestStarts + (kMostStartsInSquare - kFewestStarts) * busyness / (busyness + 0.08);
  // Strokes start in the fast lanes, down which they then run.
  const double chance = wanted / (stroke_ * stroke_) * (lane > 0 ? 2 : 0) * (1 - standing);
  if (static_cast<double>(noise >> 40) < chance * (1 << 24)) {
    const auto jitter = [noise](int byte) {
      return static_cast<double>(noise >> (8 * byte) & 255) / 127.5 - 1;
    };
    Pigment pigment = guide.target;
    for (int c = 0; c < 3; ++c) {
      const double change =
          kStrokeVariety * (jitter(3) + 0.3 * jitter(c)) * (pigment[c] + kFullPigment / 4.0);
      pigment[c] = static_cast<uint16_t>(std::clamp(pigment[c] + change, 0.0, 1.0 * kFullPigment));
    }
    pigment[kRelief] = static_cast<uint16_t>(kFullPigment * (0.55 + 0.3 * jitter(4)));
    draw_spine(m, {x, y, pigment}, row, stroke_ * (0.45 + 0.2 * jitter(0)), starts);
  }
  return guide;
}

std::vector<Start> Brushwork::lay_out(const RowResampler& picture, const FieldGuides& fields,
                                      Backend& backend, Sheet& guides) const {
  const auto bench = backend.workbench();
  const Size size = band_size();
  Maps maps(*bench, size);
  Memory& memory = bench->memory();
  const auto share = [&](const BlurTaps& taps) {
    return stage::TapsView{static_cast<const int16_t*>(memory.share(taps.data(), 2 * taps.size())),
                           static_cast<int>(taps.size())};
  };
  maps.soft = share(soft_);
  maps.area = share(area_);
  maps.near = share(near_);
  maps.far = share(far_);
  maps.bristle = share(bristle_);
  maps.lane = share(lane_);
  maps.headings = static_cast<const stage::Comb::Heading*>(
      memory.share(headings_.data(), sizeof(headings_[0]) * headings_.size()));

  std::vector<Start> starts;
  std::mutex starts_mutex;
  for (int top = 0; top < grid_.height; top += kGuideBand) {
    parallel_ranges({0, size.height}, 16, [&](Range rows) {
      std::vector<uint16_t> samples(size_t{3} * size.width);
      for (int row = rows.begin; row < rows.end; ++row) {
        picture.row(fold(top - halo_ + row, grid_.height, Edge::mirror), samples.data());
        for (int i = 0; i < 3 * size.width; ++i) {
          maps.colours[i % 3].here().at(i / 3, row) =
              static_cast<int16_t>((samples[i] * kWhite + 32767) / 65535);
        }
      }
    });
    analyse(maps, top);
    parallel_ranges(Range{top, top + kGuideBand}.clipped(grid_.height), 8, [&](Range rows) {
      std::vector<Guide> line(size.width);
      std::vector<Start> found;
      for (int y = rows.begin; y < rows.end; ++y) {
        for (int x = 0; x < size.width; ++x) {
          line[x] = steer(maps, x, y, y - top + halo_, found);
          fields.apply(line[x], x, y);
        }
        guides.write({{0, size.width}, {y, y + 1}}, line.data(), 0);
      }
      const std::lock_guard lock(starts_mutex);
      starts.insert(starts.end(), found.begin(), found.end());
    });
  }
  // Where spines cross, the first counts; which that is must not depend on the threads.
  std::sort(starts.begin(), starts.end(), [](const Start& a, const Start& b) {
    return std::tie(a.y, a.x, a.pigment) < std::tie(b.y, b.x, b.pigment);
  });
  return starts;
}

}  // namespace morphogen
