#include "backends/cpu/separable_fit.h"
#include "backends/cpu/scratch.h"

#include <cmath>

namespace morphogen::cpu {

std::optional<SeparableFit> fit_separable(const Bank& bank, int noise_height) {
  using Step = stage::ClassicStep;
  // With more, too many cells are left undecided.
  constexpr int kMostError = kQ14 / 20;
  if (bank.size() > 1 || bank.reach_x() > SeparableFit::kMostReach ||
      noise_height > SeparableFit::kMostNoiseHeight)
    return std::nullopt;
  const KernelShape& shape = bank.shapes()[0];
  SeparableFit fit;
  fit.reach = bank.reach();
  fit.pitch = round_up(shape.width(), kMaxLanes);
  fit.taps.resize(size_t{1} * fit.pitch * shape.height());
  const auto for_each_tap = [&](const auto& visit) {
    for (int dy = -shape.reach_y; dy <= shape.reach_y; ++dy) {
      for (int dx = -shape.reach_x; dx <= shape.reach_x; ++dx) visit(dx, dy, bank.tap(0, dx, dy));
    }
  };

  std::vector<int> rows(shape.reach_y + 1);
  std::vector<int> columns(shape.reach_x + 1);
  int total = 0;
  for_each_tap([&](int dx, int dy, int tap) {
    fit.taps[(dy + shape.reach_y) * fit.pitch + dx + shape.reach_x] = static_cast<int16_t>(tap);
    if (dy >= 0) rows[dy] += tap;
    if (dx >= 0) columns[dx] += tap;
    total += tap;
  });
  if (total != Step::kUnit) return std::nullopt;
  const auto weights = [](const std::vector<int>& sums) {
    std::vector<int32_t> made(sums.size());
    for (size_t i = 0; i < sums.size(); ++i)
      made[i] = 0x10001 * clamp(sums[i] * (kQ15 / Step::kUnit), 0, kQ15 - 1);
    return made;
  };
  fit.down = weights(rows);
  fit.across = weights(columns);

  double missed = 0;
  for_each_tap([&](int dx, int dy, int tap) {
    missed +=
        std::abs(1.0 * tap / Step::kUnit - 1.0 * (fit.down[std::abs(dy)] >> 16) *
                                               (fit.across[std::abs(dx)] >> 16) / kQ15 / kQ15);
  });
  const int greatest_input = (Step::kAlive / 2 + noise_height) << SeparableFit::kInputShift;
  // Each product is rounded, by up to a half.
  fit.error = static_cast<int>(missed * greatest_input) + (shape.reach_x + shape.reach_y) / 2 + 3;
  return fit.error <= kMostError ? std::optional(std::move(fit)) : std::nullopt;
}

}  // namespace morphogen::cpu
