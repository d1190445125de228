#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/geometry.h"

namespace morphogen::inline filters {

/// How far any kernel may reach from its centre, in cells.
inline constexpr int kMaxReach = 400;

/// The most that the magnitudes of a kernel's taps may sum to. With it, a cell's sum, bias and
/// feedback fit 16 bits together, and a float32 FFT rounds to the exact sum with a wide margin.
inline constexpr int kMaxKernelMass = 24576;

/// Where one kernel lies among a bank's taps: 2·reach_y + 1 rows of 2·reach_x + 1.
struct KernelShape {
  int64_t offset = 0;
  int reach_x = 0;
  int reach_y = 0;

  [[nodiscard]] MORPHOGEN_HD int width() const { return 2 * reach_x + 1; }
  [[nodiscard]] MORPHOGEN_HD int height() const { return 2 * reach_y + 1; }
  [[nodiscard]] MORPHOGEN_HD int64_t index(int dx, int dy) const {
    return offset + int64_t{dy + reach_y} * width() + dx + reach_x;
  }
};

class Bank;

/// A bank's arrays, wherever a back end keeps them.
struct BankView {
  const int16_t* taps = nullptr;
  const KernelShape* shapes = nullptr;
  const Bank* bank = nullptr;  ///< On the host.
};

/// Real weights that a half turn about the centre leaves unchanged. Rows run down the picture.
class Stencil {
 public:
  Stencil(int reach_x, int reach_y);

  [[nodiscard]] const KernelShape& shape() const { return shape_; }
  [[nodiscard]] double at(int dx, int dy) const { return weights_[shape_.index(dx, dy)]; }
  /// Sets the weight at (dx, dy), and so that at (−dx, −dy).
  void set(int dx, int dy, double weight);
  [[nodiscard]] double sum() const;
  /// The sum of the weights' magnitudes.
  [[nodiscard]] double mass() const;
  /// Scales the weights to sum to 1.
  void normalise();
  /// This stencil less `factor` times `other`.
  [[nodiscard]] Stencil minus(const Stencil& other, double factor) const;

 private:
  KernelShape shape_;
  std::vector<double> weights_;
};

/// The integer kernels that cells pick from. Each is unchanged by a half turn.
class Bank {
 public:
  /// Adds `stencil` × `unit`. Rounding errors are carried along the rows, so that the taps have
  /// exactly the rounded sum, however small each one is.
  void add(const Stencil& stencil, int unit);

  [[nodiscard]] int size() const { return static_cast<int>(shapes_.size()); }
  [[nodiscard]] std::span<const KernelShape> shapes() const { return shapes_; }
  [[nodiscard]] std::span<const int16_t> taps() const { return taps_; }
  [[nodiscard]] int tap(int kernel, int dx, int dy) const {
    return taps_[shapes_[kernel].index(dx, dy)];
  }
  [[nodiscard]] BankView view() const { return {taps_.data(), shapes_.data(), this}; }
  [[nodiscard]] Size reach() const { return {reach_x_, reach_y_}; }
  [[nodiscard]] int reach_x() const { return reach_x_; }
  [[nodiscard]] int reach_y() const { return reach_y_; }
  /// The extremes of any kernel's sum over any two-level state.
  [[nodiscard]] int least_sum() const { return least_sum_; }
  [[nodiscard]] int greatest_sum() const { return greatest_sum_; }

 private:
  std::vector<int16_t> taps_;
  std::vector<KernelShape> shapes_;
  int reach_x_ = 0;
  int reach_y_ = 0;
  int least_sum_ = 0;
  int greatest_sum_ = 0;
};

}  // namespace morphogen::inline filters
