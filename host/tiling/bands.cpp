#include "tiling/bands.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

#include "core/threads.h"
#include "rule/host_memory.h"
#include "tiling/budget.h"

namespace morphogen {

/// A simulation for each channel, all on one schedule, and the rings in which its source rows wait.
struct BandRenderer::Channels {
  std::vector<Schedule> schedules;
  std::vector<std::unique_ptr<Simulation>> simulations;
  std::vector<Plane> rings;
  std::unique_ptr<HostMemory> ring_memory;
};

namespace {

using Channels = BandRenderer::Channels;

/// Tries finer tilings until the device has room.
Channels begin_channels(std::span<const Plan> plans, Backend& backend, Tiling tiling) {
  for (;; tiling = finer(tiling)) {
    try {
      Channels channels;
      for (const Plan& plan : plans) channels.schedules.emplace_back(plan, tiling);
      for (const Schedule& schedule : channels.schedules) {
        channels.simulations.push_back(backend.begin(schedule));
      }
      return channels;
    } catch (const OutOfDeviceMemory&) {
      if (finer(tiling).band == 0) throw;
    }
  }
}

/// Feeds each band its source rows, while the next piece is being read.
class Feeder {
 public:
  Feeder(ToneSource& source, const Channels& channels)
      : source_(source),
        channels_(channels),
        schedule_(channels.schedules.front()),
        rings_(channels.rings) {
    read_ahead();
  }

  void feed(int band) {
    while (reading_band_ == band) {
      reader_.wait();
      const Range rows = reading_;
      read_ahead();
      for (size_t i = 0; i < rings_.size(); ++i) channels_.simulations[i]->feed(rings_[i], rows);
    }
  }

  void finish() { reader_.wait(); }

 private:
  void read_ahead() {
    for (; reading_band_ < schedule_.bands; ++reading_band_) {
      const Range rows = schedule_.source_rows(schedule_.band(reading_band_));
      const int begin = std::max(rows.begin, reading_.end);
      if (begin >= rows.end) continue;
      reading_ = {begin, std::min(rows.end, begin + schedule_.feed_rows)};
      reader_.start([this, piece = reading_] { source_.read(rings_, piece); });
      return;
    }
    reader_.start([this] { source_.finish(); });
  }

  ToneSource& source_;
  const Channels& channels_;
  const Schedule& schedule_;
  const std::vector<Plane>& rings_;
  int reading_band_ = 0;
  Range reading_;
  Background reader_;
};

/// Draws output rows piece by piece. A piece is collected only once the next has been started, so
/// that a device never waits for the host.
class Drawer {
 public:
  Drawer(PlaneSink& sink, const Channels& channels) : sink_(sink), channels_(channels) {}

  void draw(Range rows) {
    for (const auto& simulation : channels_.simulations) simulation->draw(rows, slot_);
    write_drawn();
    drawn_ = rows;
    slot_ = (slot_ + 1) % kDrawSlots;
  }

  void finish() {
    write_drawn();
    writer_.wait();
  }

 private:
  void write_drawn() {
    if (drawn_.empty()) return;
    std::vector<Window<uint8_t>> planes;
    for (const auto& simulation : channels_.simulations) {
      planes.push_back(simulation->collect(modulo(slot_ - 1, kDrawSlots)));
    }
    writer_.start([this, planes, rows = drawn_] { sink_.write(planes, rows); });
  }

  PlaneSink& sink_;
  const Channels& channels_;
  int slot_ = 0;
  Range drawn_;
  Background writer_;
};

}  // namespace

BandRenderer::BandRenderer(std::span<const Plan> plans, const Run& run, int64_t other_bytes)
    : channels_(std::make_unique<Channels>(
          begin_channels(plans, *run.backend, choose_tiling(plans, run, other_bytes)))) {
  Plane ring = source_ring_shape(channels_->schedules.front());
  if (!ring) return;
  channels_->ring_memory = std::make_unique<HostMemory>(plans.size() * window_bytes(ring));
  while (channels_->rings.size() < plans.size()) {
    ring.data = static_cast<int16_t*>(channels_->ring_memory->allocate(window_bytes(ring)));
    channels_->rings.push_back(ring);
  }
}

BandRenderer::~BandRenderer() = default;

void BandRenderer::render(ToneSource* source, PlaneSink& sink, const Run& run, bool carrying) {
  const Channels& channels = *channels_;
  const Schedule& schedule = channels.schedules.front();
  const Plan& plan = schedule.plan;
  const int steps = carrying ? plan.carry->steps : plan.steps;
  for (const auto& simulation : channels.simulations) {
    simulation->set_carrying(carrying);
    simulation->time_stages(run.stage_times);
  }
  std::optional<Feeder> feeder;
  if (plan.picture) feeder.emplace(*source, channels);
  Drawer drawer(sink, channels);

  // Progress counts a cell's step and a drawn pixel alike.
  const auto total = static_cast<double>(plan.grid.area() * steps + plan.drawing.size().area());
  int64_t done = 0;
  const auto report = [&](int64_t work) {
    done += work;
    if (work > 0) run.report(static_cast<double>(done) / total);
  };

  for (int index = 0; index < schedule.bands; ++index) {
    const Range band = schedule.band(index);
    if (feeder) feeder->feed(index);
    for (const auto& simulation : channels.simulations) simulation->prepare(band);
    for (int step = 0; step < steps; ++step) {
      for (const auto& simulation : channels.simulations) simulation->advance(band, step);
      const Range rows = band.shifted(-schedule.step_lag(step)).clipped(plan.grid.height);
      report(int64_t{rows.size()} * plan.grid.width);
    }
    const Rect pixels{{0, plan.drawing.across.size()}, schedule.output_rows(band)};
    for_each_tile(pixels, {pixels.columns.size(), schedule.draw_rows}, [&](Rect piece) {
      drawer.draw(piece.rows);
      report(piece.area());
    });
  }
  if (feeder) feeder->finish();
  drawer.finish();
  for (const auto& simulation : channels.simulations) simulation->time_stages(nullptr);
}

void render_bands(std::span<const Plan> plans, ToneSource* source, PlaneSink& sink,
                  const Run& run) {
  BandRenderer(plans, run, (source != nullptr ? source->footprint() : 0) + sink.footprint())
      .render(source, sink, run, false);
}

}  // namespace morphogen
