#include <algorithm>
#include <bit>
#include <list>
#include <map>
#include <numeric>
#include <vector>

#include "fft_kernels.h"
#include "fft_step.h"
#include "kernel_usage.h"
#include "transforms.h"

namespace morphogen::cuda {
namespace {

constexpr int kUsualSide = 1024;
constexpr int kGreatestTile = 4096;
constexpr int kMostCachedSpectra = 64;
/// A sum that is off by half would round wrongly; one that is off by this ends the render.
constexpr int kGreatestMiss = kMissUnit / 4;

/// The halo never takes more than half of a side.
int usual_tile(int reach) {
  return std::max(kUsualSide - 2 * reach, 2 * reach);
}

struct FftLayout {
  FftLayout(const Plan& plan, const BankSet& set) {
    const Size grid = plan.graph.grid();
    const auto side = [&](int length, int reach) {
      const int asked = plan.tiling.tile > 0 ? plan.tiling.tile : usual_tile(reach);
      // A band that had to be lowered to fit the memory takes narrower tiles too.
      const int most = std::min({asked, 4 * plan.tiling.band, kGreatestTile});
      return divide_up(length, divide_up(length, most));
    };
    tile = {side(grid.width, set.reach.width),
            side(std::min(plan.tiling.band, grid.height), set.reach.height)};
    // Where a step works on a band at a time, its first and last rows make lower tiles.
    const int lowest = plan.tiling.band < grid.height ? std::max(tile.height / 4, 1) : tile.height;
    for (int rows = tile.height; rows >= lowest; rows /= 2) {
      planes.push_back({fast_fft_size(tile.width + 2 * set.reach.width),
                        fast_fft_size(rows + 2 * set.reach.height)});
    }
    banks = static_cast<int>(set.banks.size());
    parts = set.parts;
    const int filters = banks * set.banks.front()->size();
    inverses = std::min(kMostInverses, static_cast<int>(std::bit_floor(unsigned(filters * parts))));
    cached = std::min(filters, kMostCachedSpectra);
  }

  Size tile;
  std::vector<Size> planes;  ///< From the tallest down.
  int banks;
  int parts;
  int inverses;
  int cached;
};

/// One size of plane, with its transforms and the spectra of the filters last used. A filter is a
/// kernel of the bank, or where there are two banks each kernel of both in turn.
class PlaneSize {
 public:
  PlaneSize(const FftLayout& layout, Size size, const Stream& stream)
      : plane(size),
        spectrum(Transforms::spectrum_of(size)),
        transforms(size, layout.inverses, stream),
        banks_(layout.banks),
        stream_(stream),
        gains_(layout.cached * spectrum.area()),
        entries_(layout.cached) {}

  const Size plane;
  const Size spectrum;
  const Transforms transforms;

  /// Valid until as many others as the cache holds have been asked for. May overwrite the scratch.
  const float* gains(const BankView* banks, int filter, float* scratch_plane,
                     cufftComplex* scratch_spectrum) {
    auto entry = std::find_if(entries_.begin(), entries_.end(),
                              [filter](const Entry& e) { return e.filter == filter; });
    const bool missing = entry == entries_.end();
    if (missing) {
      entry = std::min_element(entries_.begin(), entries_.end(),
                               [](const Entry& a, const Entry& b) { return a.used < b.used; });
    }
    *entry = {filter, ++clock_};
    float* gains = gains_.get() + (entry - entries_.begin()) * spectrum.area();
    if (missing) {
      const BankView& bank = banks[filter % banks_];
      launch_over(stream_, whole(plane), PlaceKernel{bank, filter / banks_, plane, scratch_plane});
      transforms.forward(scratch_plane, scratch_spectrum);
      launch_over(stream_, whole(spectrum),
                  KeepGains{scratch_spectrum, spectrum.width,
                            1.0F / static_cast<float>(plane.area()), gains});
    }
    return gains;
  }

 private:
  struct Entry {
    int filter = -1;
    int64_t used = 0;
  };

  int banks_;
  const Stream& stream_;
  DeviceArray<float> gains_;
  std::vector<Entry> entries_;
  int64_t clock_ = 0;
};

class FftStepper final : public Stepper {
 public:
  FftStepper(const Plan& plan, const BankSet& set, const Stream& stream)
      : reach_(set.reach),
        stream_(stream),
        layout_(plan, set),
        planes_(layout_.inverses * layout_.planes[0].area()),
        spectra_(layout_.parts * Transforms::spectrum_of(layout_.planes[0]).area()),
        products_(layout_.inverses * Transforms::spectrum_of(layout_.planes[0]).area()),
        misses_(std::vector<int>(kMissPlaces)) {
    for (const Size plane : layout_.planes) sizes_.emplace_back(layout_, plane, stream);
    const Bank& first = *set.banks.front();
    for (int kernel = 0; kernel < first.size(); ++kernel) {
      for (const Bank* bank : set.banks) {
        const KernelShape& shape = bank->shapes()[kernel];
        const auto taps =
            bank->taps().subspan(shape.offset, size_t{1} * shape.width() * shape.height());
        tap_sums_.push_back(std::accumulate(taps.begin(), taps.end(), 0));
      }
    }
    plan.graph.for_each_step([&](const auto& step) {
      if (!step.kernels || step.banks[0].bank != &first) return;
      usage_.try_emplace(step.kernels.id, plan.graph.grid(), layout_.tile.width, plan.tiling.band,
                         first.size());
      first_steps_.try_emplace(step.kernels.id, step.index);
    });
  }

  void run(const Stage& stage, Rect area) override {
    visit_step(stage, [&](const auto& step) { run_step(step, area); });
  }

  std::optional<double> verify() override {
    const int miss = algorithms_.greatest(checking_, misses_.get(), kMissPlaces);
    if (miss < kGreatestMiss) return 1.0 * (miss + 1) / kMissUnit;
    fail("cuFFT's sums missed the exact integers by " + std::to_string(100 * miss / kMissUnit) +
         "% of a step, so pixels could be wrong (--convolution direct avoids it)");
  }

 private:
  template <class AnyStep>
  void run_step(const AnyStep& step, Rect area) {
    KernelUsage* usage = step.kernels ? &usage_.at(step.kernels.id) : nullptr;
    // The first step reaches each row before the others do.
    if (usage != nullptr && step.index == first_steps_.at(step.kernels.id))
      usage->count(stream_, step.kernels, area.rows);
    if (step.holding) launch_over(stream_, area, SettleHeld<AnyStep>{step});
    for_each_tile(area, layout_.tile, [&](Rect tile) {
      const std::vector<int> kernels =
          usage != nullptr ? usage->kernels_in(tile) : std::vector<int>{0};
      if (kernels.empty()) return;
      const Rect source{tile.columns.grown(reach_.width), tile.rows.grown(reach_.height)};
      PlaneSize& size = *std::find_if(sizes_.rbegin(), sizes_.rend(), [&](const PlaneSize& one) {
        return one.plane.height >= source.rows.size();
      });
      for (int part = 0; part < layout_.parts; ++part) {
        launch_over(stream_, whole(size.plane),
                    GatherTile<AnyStep>{step, source, part, size.plane.width, planes_.get()});
        size.transforms.forward(planes_.get(), spectra_.get() + part * size.spectrum.area());
      }
      for (std::span rest(kernels); !rest.empty();) {
        const size_t count = std::min<size_t>(std::bit_floor(rest.size()),
                                              layout_.inverses / (layout_.banks * layout_.parts));
        finish_batch(step, size, tile, source, rest.first(count));
        rest = rest.subspan(count);
      }
    });
  }

  template <class AnyStep>
  void finish_batch(const AnyStep& step, PlaneSize& size, Rect tile, Rect source,
                    std::span<const int> kernels) {
    const int count = static_cast<int>(kernels.size()) * layout_.banks * layout_.parts;
    ApplyGains apply{spectra_.get(), layout_.parts, size.spectrum, count, {}, products_.get()};
    SelectAndCompare<AnyStep> select{step,  source, size.plane, planes_.get(),
                                     count, {},     {},         misses_.get()};
    for (int i = 0; i < count; ++i) {
      const int kernel = kernels[i / layout_.parts / layout_.banks];
      const int filter = kernel * layout_.banks + i / layout_.parts % layout_.banks;
      apply.gains[i] = size.gains(step.banks, filter, planes_.get(), products_.get());
      select.kernels[i] = kernel;
      select.offsets[i] = step.mean_of(i % layout_.parts) * static_cast<float>(tap_sums_[filter]);
    }
    launch_over(stream_, whole(size.spectrum), apply);
    size.transforms.inverse(products_.get(), planes_.get(), count);
    launch_over(stream_, tile, select);
  }

  Size reach_;
  const Stream& stream_;
  Stream checking_;  ///< So that checking one band does not wait for the next.
  FftLayout layout_;
  std::vector<int> tap_sums_;  ///< Of each filter.
  DeviceArray<float> planes_;
  DeviceArray<cufftComplex> spectra_;
  DeviceArray<cufftComplex> products_;
  DeviceArray<int> misses_;
  std::list<PlaneSize> sizes_;
  Algorithms algorithms_{kMissPlaces};
  std::map<int, KernelUsage> usage_;  ///< For each plane of kernels, as is the next.
  std::map<int, int> first_steps_;    ///< A pass may begin at any.
};

}  // namespace

int fft_band(int reach) {
  return usual_tile(reach) / kRowAlignment * kRowAlignment;
}

int64_t fft_step_bytes(const Plan& plan, const BankSet& set) {
  constexpr int kWorstWorkArea = 8;
  const FftLayout layout(plan, set);
  int64_t floats =
      layout.inverses * layout.planes[0].area() +
      2 * (layout.inverses + layout.parts) * Transforms::spectrum_of(layout.planes[0]).area();
  for (const Size plane : layout.planes)
    floats += 2 * kWorstWorkArea * layout.inverses * plane.area() +
              layout.cached * Transforms::spectrum_of(plane).area();
  return floats * int64_t{sizeof(float)};
}

std::unique_ptr<Stepper> make_fft_stepper(const Plan& plan, const BankSet& set,
                                          const Stream& stream) {
  return std::make_unique<FftStepper>(plan, set, stream);
}

}  // namespace morphogen::cuda
