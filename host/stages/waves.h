// Evenly spaced lines that follow a direction, grown as a wave.
//
// Each node holds a complex number whose angle says where, between one line and the next, the node
// lies. That angle rises along the node's normal, which is its direction turned a quarter turn
// clockwise. A direction has no sense, so where it passes half a turn the normal reverses: two such
// neighbours are opposed, and each sees the conjugate of the other's number.
#pragma once

#include "core/fixed.h"
#include "core/noise.h"
#include "stages/carry.h"
#include "stages/neighbours.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// A wave's full height.
inline constexpr int kWaveBits = 12;
inline constexpr int kWaveOne = 1 << kWaveBits;

struct Complex {
  int real = 0;
  int imaginary = 0;

  /// Of length kQ14, at this many 65536ths of a turn.
  static MORPHOGEN_HD Complex at_turn(int turn) { return {cosine_of(turn), sine_of(turn)}; }

  [[nodiscard]] MORPHOGEN_HD Complex conjugate_if(bool wanted) const {
    return {real, wanted ? -imaginary : imaginary};
  }
  MORPHOGEN_HD Complex operator*(Complex other) const {
    return {real * other.real - imaginary * other.imaginary,
            real * other.imaginary + imaginary * other.real};
  }
  MORPHOGEN_HD Complex operator*(int factor) const { return {real * factor, imaginary * factor}; }
  MORPHOGEN_HD Complex operator+(Complex other) const {
    return {real + other.real, imaginary + other.imaginary};
  }
  /// Rounded.
  MORPHOGEN_HD Complex operator>>(int bits) const {
    return {(real + (1 << (bits - 1))) >> bits, (imaginary + (1 << (bits - 1))) >> bits};
  }
};

struct ComplexPlane {
  Plane real;
  Plane imaginary;

  [[nodiscard]] MORPHOGEN_HD Complex at(int x, int y) const {
    return {real.at(x, y), imaginary.at(x, y)};
  }
  template <class Read>
  [[nodiscard]] MORPHOGEN_HD Complex at(int x, int y, Read read) const {
    return {read(real, x, y), read(imaginary, x, y)};
  }
  MORPHOGEN_HD void set(int x, int y, Complex value) const {
    real.at(x, y) = static_cast<int16_t>(value.real);
    imaginary.at(x, y) = static_cast<int16_t>(value.imaginary);
  }
  void is_read(Ports& ports, const Reach& reach = {}) {
    ports.reads(real, reach);
    ports.reads(imaginary, reach);
  }
  void is_written(Ports& ports) {
    ports.writes(real);
    ports.writes(imaginary);
  }
};

/// A direction's normal, in Q14.
struct Normal {
  int right;
  int down;

  MORPHOGEN_HD explicit Normal(int phase)
      : right(sine_of(static_cast<Phase>(phase) / 2)),
        down(cosine_of(static_cast<Phase>(phase) / 2)) {}
};

MORPHOGEN_HD inline bool are_opposed(int phase, int other) {
  return magnitude(static_cast<Phase>(phase) - static_cast<Phase>(other)) > 32768;
}

/// A direction as a vector at twice its angle, which can be averaged. `Direction` turns it back.
struct DirectionVector {
  static constexpr const char* kName = "direction vector";
  Plane phase;
  int turn;          ///< Added to the phase.
  ComplexPlane out;  ///< Of length kWaveOne.

  void declare(Ports& ports) {
    out.is_written(ports);
    ports.reads(phase);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    out.set(x, y, Complex::at_turn(phase.at(x, y) + turn) >> (kQ14Bits - kWaveBits));
  }
};

/// Noise; or, where the direction is the same everywhere, straight lines.
struct StartWave {
  static constexpr const char* kName = "start wave";
  uint32_t key;
  Placement placement;
  int shift;
  bool straight;
  /// Then its turn from one cell to the next, across and down, over 2^32.
  uint32_t per_x;
  uint32_t per_y;
  ComplexPlane out;
  bool each_frame = false;  ///< Whether every frame has noise of its own.
  FrameValues frame{};

  void declare(Ports& ports) {
    out.is_written(ports);
    if (each_frame) ports.takes(frame);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Cell cell = placement(x << shift, y << shift);
    const uint32_t turn =
        straight
            ? key + per_x * static_cast<uint32_t>(cell.x) + per_y * static_cast<uint32_t>(cell.y)
            : noise_at(each_frame ? subkey(key, frame.number) : key, cell.x, cell.y);
    out.set(x, y, Complex::at_turn(static_cast<int>(turn >> 16)) >> (kQ14Bits - kWaveBits));
  }
};

/// A node is linked to eight neighbours. It holds the links to four, and they hold the others.
inline constexpr int kLinks = 4;
MORPHOGEN_HD constexpr Cell link_step(int link) {
  return {link == 0 ? 1 : link - 2, link == 0 ? 0 : 1};
}

/// What a neighbour's wave is multiplied by to give the one that it expects here. Its length, in
/// Q14, is the neighbour's weight. The lowest bit of its imaginary part says that they are opposed.
struct LinkNodes {
  static constexpr const char* kName = "link nodes";
  static constexpr int kBorder = 1;
  Plane phase;
  Cell step;
  int node_turn;  ///< The wave's, from one node to the next along the normal, in 1024ths.
  Plane turns;    ///< If present, that for each node.
  int across;     ///< The weight of a neighbour across the lines, and of one along them.
  int along;
  ComplexPlane link;
  Plane weight;

  [[nodiscard]] int rows() const { return weight.height; }

  void declare(Ports& ports) {
    link.is_written(ports);
    ports.writes(weight);
    ports.reads(phase, around(1, 1));
    ports.reads(turns, around(1, 1));
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const int own = phase.at(x, y);
    const int other = read(phase, x + step.x, y + step.y);
    const int bend = static_cast<int16_t>(other - own);
    // The normal half way between them, with the sense of this node's.
    const int half_way = static_cast<Phase>(own) / 2 + bend / 4;
    const int distance = sine_of(half_way) * step.x + cosine_of(half_way) * step.y;
    const int diagonal = magnitude(step.x * step.y);
    const int lengthwise = max(kQ14 - (mul14(distance, distance) >> diagonal), 0);
    // Neighbours whose directions disagree have no say.
    const int agreement = (kQ14 + cosine_of(bend)) / 2;
    const int strength =
        mul14(across + mul14(along - across, mul14(lengthwise, lengthwise)), agreement) >> diagonal;
    const int turn =
        turns ? (turns.at(x, y) + read(turns, x + step.x, y + step.y)) >> 1 : node_turn;
    Complex value = Complex::at_turn(-((distance * turn + 128) >> 8)) * strength >> kQ14Bits;
    value.imaginary = (value.imaginary & ~1) | (are_opposed(own, other) ? 1 : 0);
    link.set(x, y, value);
    weight.at(x, y) = static_cast<int16_t>(strength);
  }
};

/// What is left of the weight for a node's own wave.
struct OwnWeight {
  static constexpr const char* kName = "own weight";
  static constexpr int kBorder = 1;
  Plane weights[kLinks];
  Plane own;

  [[nodiscard]] int rows() const { return own.height; }
  void declare(Ports& ports) {
    ports.writes(own);
    for (Plane& weight : weights) ports.reads(weight, around(1, 1));
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    int left = kQ14;
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kLinks; ++i) {
      const Cell step = link_step(i);
      if (Read::exists(own, x + step.x, y + step.y)) left -= weights[i].at(x, y);
      if (Read::exists(own, x - step.x, y - step.y))
        left -= read(weights[i], x - step.x, y - step.y);
    }
    own.at(x, y) = static_cast<int16_t>(left);
  }
};

/// The wave that the picture itself has across its lines: crests where it is lighter than around.
struct PictureWave {
  static constexpr const char* kName = "picture wave";
  /// In tones. Anything fainter is grain, which would only make the lines wobble.
  static constexpr int kFaintest = kWhite / 100;
  Plane soft;  ///< On cells, as is `broad`. A node is two cells wide.
  Plane broad;
  Plane phase;
  Plane scale;    ///< If present, the lines' spacing against the finest, in Q8.
  int gain;       ///< From tones to a wave's height, in Q8.
  int strongest;  ///< As a wave's height.
  ComplexPlane out;

  void declare(Ports& ports) {
    out.is_written(ports);
    ports.reads_each(soft, broad, phase, scale);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const auto band = [&](int dx, int dy) {
      return soft.at(2 * x + dx, 2 * y + dy) - broad.at(2 * x + dx, 2 * y + dy);
    };
    const int falling = band(1, 1) - band(0, 0);
    const int rising = band(1, 0) - band(0, 1);
    const Normal normal(phase.at(x, y));
    // At the lines' own spacing, the difference between two cells is as great as the wave.
    const int slope =
        -mul14((falling + rising) >> 1, normal.right) - mul14((falling - rising) >> 1, normal.down);
    const Complex wave{(band(0, 0) + band(1, 0) + band(0, 1) + band(1, 1)) >> 2,
                       scale ? slope * scale.at(x, y) >> 8 : slope};
    const int height = max(rough_length(wave.real, wave.imaginary), 1);
    const int wanted = clamp((height - kFaintest) * gain >> 8, 0, strongest);
    out.set(x, y, wave * quotient(wanted << kQ14Bits, height) >> kQ14Bits);
  }
};

/// One step. Diffusion takes each node to the mean of what its neighbours expect, and the reaction
/// brings the height back towards full. Where a line has to end, the neighbours cancel.
template <bool kReacts>
struct WaveStep {
  static constexpr const char* kName = kReacts ? "grow wave" : "relax wave";
  static constexpr int kBorder = 1;
  ComplexPlane wave;
  ComplexPlane links[kLinks];
  Plane own;
  ComplexPlane pull;  ///< Added before the reaction; at most a third of full.
  ComplexPlane next;

  [[nodiscard]] int rows() const { return own.height; }

  void declare(Ports& ports) {
    next.is_written(ports);
    wave.is_read(ports, around(1, 1));
    for (ComplexPlane& link : links) link.is_read(ports, around(1, 1));
    ports.reads(own);
    pull.is_read(ports);
  }

  /// z (3 − |z|²) / 2.
  static MORPHOGEN_HD Complex reacted(Complex z) {
    const int squared = (z.real * z.real + z.imaginary * z.imaginary) >> kWaveBits;
    return z * (3 * kWaveOne - squared) >> (kWaveBits + 1);
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    Complex sum = wave.at(x, y) * own.at(x, y);
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kLinks; ++i) {
      const Cell step = link_step(i);
      if (Read::exists(own, x + step.x, y + step.y)) {
        const Complex link = links[i].at(x, y);
        sum = sum +
              link * wave.at(x + step.x, y + step.y, read).conjugate_if((link.imaginary & 1) != 0);
      }
      if (Read::exists(own, x - step.x, y - step.y)) {
        const Complex link = links[i].at(x - step.x, y - step.y, read);
        sum = sum + (link.conjugate_if(true) * wave.at(x - step.x, y - step.y, read))
                        .conjugate_if((link.imaginary & 1) != 0);
      }
    }
    const Complex mean = sum >> kQ14Bits;
    if constexpr (kReacts) {
      next.set(x, y, reacted(reacted(mean + pull.at(x, y))));
    } else {
      next.set(x, y, mean);
    }
  }
};

using GrowWave = WaveStep<true>;
using RelaxWave = WaveStep<false>;

/// Hands a wave on to nodes with directions of their own, and with `halving` half as wide.
struct HandOnWave {
  static constexpr const char* kName = "hand on wave";
  ComplexPlane wave;
  Plane wave_phase;
  bool halving;
  int node_turn;  ///< As in `LinkNodes`, for the new nodes.
  Plane turns;
  Plane phase;
  ComplexPlane out;

  void declare(Ports& ports) {
    out.is_written(ports);
    wave.is_read(ports);
    ports.reads_each(wave_phase, phase, turns);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int shift = halving ? 1 : 0;
    const int before = wave_phase.at(x >> shift, y >> shift);
    const Normal normal(before);
    const int distance =
        halving ? ((2 * (x & 1) - 1) * normal.right + (2 * (y & 1) - 1) * normal.down) / 2 : 0;
    const int turn = turns ? turns.at(x, y) : node_turn;
    const Complex moved =
        wave.at(x >> shift, y >> shift) * Complex::at_turn((distance * turn + 128) >> 8) >>
        kQ14Bits;
    out.set(x, y, moved.conjugate_if(are_opposed(before, phase.at(x, y))));
  }
};

/// The wave's imaginary part times the normal. Both reverse together, so the product is smooth and
/// can be interpolated.
struct WaveSlope {
  static constexpr const char* kName = "wave slope";
  Plane imaginary;
  Plane phase;
  Plane right;
  Plane down;

  void declare(Ports& ports) {
    ports.writes(right);
    ports.writes(down);
    ports.reads_each(imaginary, phase);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Normal normal(phase.at(x, y));
    right.at(x, y) = static_cast<int16_t>(mul14(imaginary.at(x, y), normal.right));
    down.at(x, y) = static_cast<int16_t>(mul14(imaginary.at(x, y), normal.down));
  }
};

/// Undoes `WaveSlope` for nodes with new directions. Nodes that are restarted take a fresh wave.
struct WaveFromLines {
  static constexpr const char* kName = "wave from lines";
  Plane crest;
  Plane right;
  Plane down;
  Plane phase;
  Plane retention;
  ComplexPlane fresh;
  ComplexPlane out;

  void declare(Ports& ports) {
    out.is_written(ports);
    for (Plane* plane : {&crest, &right, &down, &phase, &retention}) ports.reads(*plane);
    fresh.is_read(ports);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Normal normal(phase.at(x, y));
    const int flank = mul14(right.at(x, y), normal.right) + mul14(down.at(x, y), normal.down);
    const Complex wave{clamp<int>(crest.at(x, y), -kWaveOne, kWaveOne),
                       clamp(flank, -kWaveOne, kWaveOne)};
    const int restarted = retention.at(x, y) == kRestarted ? 1 : 0;
    out.set(x, y, wave * (1 - restarted) + fresh.at(x, y) * restarted);
  }
};

struct WaveHeight {
  static constexpr const char* kName = "wave height";
  ComplexPlane wave;
  Plane height;

  void declare(Ports& ports) {
    ports.writes(height);
    wave.is_read(ports);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Complex here = wave.at(x, y);
    height.at(x, y) =
        static_cast<int16_t>(rough_length(magnitude(here.real), magnitude(here.imaginary)));
  }
};

/// A carried wave dies out where the direction has turned under it. There, a fresh one takes over.
struct ReviveWave {
  static constexpr const char* kName = "revive wave";
  ComplexPlane carried;
  Plane height;  ///< Blurred, so that a fork does not count.
  int dying;     ///< The height under which it is given up.
  ComplexPlane fresh;
  ComplexPlane out;

  void declare(Ports& ports) {
    out.is_written(ports);
    carried.is_read(ports);
    ports.reads(height);
    fresh.is_read(ports);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int dead = height.at(x, y) < dying ? 1 : 0;
    out.set(x, y, carried.at(x, y) * (1 - dead) + fresh.at(x, y) * dead);
  }
};

}  // namespace morphogen::stage
