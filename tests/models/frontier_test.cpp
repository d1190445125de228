#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "models/growth/frontier/growth.h"
#include "support/measures.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

constexpr int kSide = 301;
constexpr int kMiddle = kSide / 2;

GrowthPlan from_the_middle(uint64_t key, int64_t births) {
  GrowthPlan plan;
  plan.size = {kSide, kSide};
  plan.key = key;
  plan.starts = {{kMiddle, kMiddle, {1000, 2000, 3000, 4000}}};
  plan.most_births = births;
  return plan;
}

/// 1 where a pixel is alive.
Grey cluster_of(const GrowthPlan& plan, int64_t* births = nullptr) {
  Grey alive(plan.size, [](int, int) { return -1; });
  grow_frontier(
      plan,
      [&](Rect tile, const Pigment* pigments, const Guide*, int pitch) {
        for (int y = 0; y < tile.rows.size(); ++y) {
          for (int x = 0; x < tile.columns.size(); ++x) {
            double& value =
                alive.values[(tile.rows.begin + y) * plan.size.width + tile.columns.begin + x];
            value += pigments[y * pitch + x][kRelief] > 0 ? 2 : 1;
          }
        }
      },
      INT64_MAX, {});
  if (births != nullptr) *births = std::count(alive.values.begin(), alive.values.end(), 1);
  return alive;
}

/// The article's process: pick any dead pixel that has a living neighbour.
Grey random_pick_cluster(uint32_t seed, int births) {
  Dice dice(seed);
  Grey alive({kSide, kSide}, [](int, int) { return 0; });
  std::vector<bool> seen(alive.values.size());
  std::vector<int> frontier{kMiddle * kSide + kMiddle};
  seen[frontier[0]] = true;
  for (int born = 0; born < births; ++born) {
    std::swap(frontier[dice.between(0, static_cast<int>(frontier.size()) - 1)], frontier.back());
    const int pixel = frontier.back();
    frontier.pop_back();
    alive.values[pixel] = 1;
    for (int i = 0; i < 9; ++i) {
      const int neighbour = pixel + (i / 3 - 1) * kSide + i % 3 - 1;
      if (!seen.at(neighbour)) frontier.push_back(neighbour);
      seen[neighbour] = true;
    }
  }
  return alive;
}

/// Sums over the dead pixels that have a living neighbour.
struct Rim {
  double length = 0;
  double neighbours = 0;
  double radius = 0;
  double squared_radius = 0;
  double squareness = 0;

  void add(const Grey& alive) {
    for (int i = 0; i < kSide * kSide; ++i) {
      const auto [y, x] = std::div(i, kSide);
      if (alive.at(x, y) > 0) continue;
      double living = 0;
      for (int n = 0; n < 9; ++n) living += alive.at(x + n % 3 - 1, y + n / 3 - 1);
      if (living == 0) continue;
      const double r = std::hypot(x - kMiddle, y - kMiddle);
      length += 1;
      neighbours += living;
      radius += r;
      squared_radius += r * r;
      squareness += r * std::cos(4 * std::atan2(y - kMiddle, x - kMiddle));
    }
  }
  [[nodiscard]] double width() const {
    return std::sqrt(squared_radius / length - std::pow(radius / length, 2));
  }
};

TEST(Frontier, EveryPixelIsBornOnceAndFromALivingNeighbour) {
  Grey before({kSide, kSide}, [](int x, int y) { return x == kMiddle && y == kMiddle ? 1 : 0; });
  // Asking for one birth more than there has been runs exactly one more tick.
  int64_t births = 1;
  for (int tick = 0; tick < 60; ++tick) {
    const Grey after = cluster_of(from_the_middle(1, births + 1), &births);
    ASSERT_NEAR(after.mean() * kSide * kSide, static_cast<double>(births), 1e-6);
    for (int i = 0; i < kSide * kSide; ++i) {
      if (after.values[i] == before.values[i]) continue;
      double living = 0;
      for (int n = 0; n < 9; ++n) living += before.at(i % kSide + n % 3 - 1, i / kSide + n / 3 - 1);
      ASSERT_EQ(after.values[i], 1);
      ASSERT_GT(living, 0);
    }
    before = after;
  }
  EXPECT_THAT(cluster_of(from_the_middle(1, INT64_MAX), &births).values, testing::Each(1));
  EXPECT_EQ(births, kSide * kSide);
}

TEST(Frontier, IsRoundWithARoughRimAsRandomPickingIs) {
  Rim ours;
  Rim plain;
  for (uint32_t seed = 0; seed < 24; ++seed) {
    ours.add(cluster_of(from_the_middle(seed, 31416)));
    plain.add(random_pick_cluster(seed, 31416));
  }
  EXPECT_NEAR(ours.radius / ours.length, 100, 2);
  EXPECT_NEAR(ours.squareness / ours.radius, 0, 0.03);
  EXPECT_GT(ours.length / 24, 2 * (2 * std::numbers::pi * 100));
  EXPECT_NEAR(ours.length / plain.length, 1, 0.1);
  EXPECT_NEAR(ours.neighbours / ours.length / (plain.neighbours / plain.length), 1, 0.03);
  EXPECT_NEAR(ours.width() / plain.width(), 1, 0.15);
}

GrowthPlan with_a_slow_half(int slowness, int64_t births) {
  GrowthPlan plan = from_the_middle(2, births);
  plan.size = {1200, 300};
  plan.starts.clear();
  for (int y = 0; y < 300; ++y) plan.starts.push_back({600, y, {1, 1, 1, 1}});
  plan.guides = [slowness](Rect tile, Guide* guides, int pitch) {
    for (int y = 0; y < tile.rows.size(); ++y) {
      for (int x = 0; x < tile.columns.size(); ++x) {
        guides[y * pitch + x] = {.slowness = static_cast<uint16_t>(
                                     tile.columns.begin + x > 600 ? slowness : kLeastSlowness)};
      }
    }
  };
  return plan;
}

double slow_over_fast(const Grey& alive) {
  const Grey slow(alive.size, [&](int x, int y) { return x > 600 ? alive.at(x, y) : 0; });
  return slow.mean() / (alive.mean() - slow.mean());
}

TEST(Frontier, HalfTheSpeedCoversHalfTheDistanceAndNoSpeedComesLast) {
  EXPECT_NEAR(slow_over_fast(cluster_of(with_a_slow_half(2 * kLeastSlowness, 200'000))), 0.5, 0.04);
  EXPECT_EQ(slow_over_fast(cluster_of(with_a_slow_half(0, 601 * 300))), 0);
  EXPECT_EQ(cluster_of(with_a_slow_half(0, INT64_MAX)).mean(), 1);
}

/// With patches that are slow, and some that have no speed.
GrowthPlan crowded_plan(uint32_t seed) {
  Dice dice(seed);
  GrowthPlan plan;
  plan.size = {dice.between(1300, 1500), dice.between(1300, 1500)};
  plan.key = seed;
  plan.wrap = seed % 2 == 1;
  plan.inheritance = seed == 2 ? Inheritance::random : Inheritance::average;
  plan.starts.resize(4000);
  for (Start& start : plan.starts) {
    start = {dice.between(0, plan.size.width - 1),
             dice.between(0, plan.size.height - 1),
             {static_cast<uint16_t>(dice.between(0, 8000)), 2000, 3000, 4000}};
    // A gap that the usual margin is too narrow for.
    if (start.x < 400 && start.y > 500 && start.y < 900) start.x += 400;
  }
  if (seed > 0) plan.most_births = plan.size.area() / 100 * (seed == 1 ? 40 : 98);
  plan.guides = [](Rect tile, Guide* guides, int pitch) {
    for_each_tile(tile, {1, 1}, [&](Rect cell) {
      const int x = cell.columns.begin;
      const int y = cell.rows.begin;
      const int patch = (x / 23 * 7 + y / 19 * 3) % 20;
      guides[(y - tile.rows.begin) * pitch + x - tile.columns.begin] = {
          .mutation = 90,
          .slowness = static_cast<uint16_t>(patch == 0   ? 0
                                            : patch == 9 ? 900
                                                         : 64)};
    });
  };
  return plan;
}

TEST(Frontier, WindowsGiveThePixelsOfTheWhole) {
  for (uint32_t seed = 0; seed < 3; ++seed) {
    const GrowthPlan plan = crowded_plan(seed);
    const auto into = [&](std::vector<Pigment>& all) {
      all.assign(plan.size.area(), {1, 1, 1, 1});
      return [&all, &plan](Rect tile, const Pigment* pigments, const Guide*, int pitch) {
        for (int y = tile.rows.begin; y < tile.rows.end; ++y, pigments += pitch)
          std::copy_n(pigments, tile.columns.size(),
                      &all[y * plan.size.width + tile.columns.begin]);
      };
    };
    const int64_t memory = least_frontier_bytes(plan.size, plan.start_count(), true);
    ASSERT_LT(memory, frontier_bytes(plan.size, plan.start_count(), true));
    std::vector<Pigment> whole;
    std::vector<Pigment> windowed;
    grow_frontier(plan, into(whole), INT64_MAX, {});
    grow_frontier(plan, into(windowed), memory, {});
    EXPECT_TRUE(whole == windowed) << seed;
  }
}

TEST(Frontier, StopsWithAnErrorRatherThanPassItsMemory) {
  const auto discard = [](Rect, const Pigment*, const Guide*, int) {};
  EXPECT_THAT([&] { grow_frontier(from_the_middle(0, INT64_MAX), discard, 100'000, {}); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("--memory")));
}

}  // namespace
}  // namespace morphogen::test
