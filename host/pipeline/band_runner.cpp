#include "pipeline/band_runner.h"

#include <algorithm>
#include <deque>

#include "core/on_exit.h"
#include "core/os/timings.h"
#include "core/threads.h"
#include "pipeline/budget.h"

namespace morphogen::inline pipeline {
namespace {

int64_t host_bytes(const Plan& plan, const Backend& backend) {
  return plan.own_bytes() + backend.footprint(plan);
}

/// For progress: a step or a finished pixel takes about this many times as long as a plain stage.
constexpr int64_t kHeavyWork = 6;

int64_t work_of(const Entry& entry, Range rows) {
  return int64_t{entry.columns} * rows.size() *
         (entry.is_step || entry.kind == Entry::Kind::output ? kHeavyWork : 1);
}

}  // namespace

/// One sweep of one program. It gives each stage its memory as it comes up.
class BandRunner::Execution final : private Ports {
 public:
  Execution(BandRunner& runner, const Schedule& schedule, PlaneSource* source, PlaneSink& sink,
            PlaneStore* store, const Context& context, FrameValues frame)
      : runner_(runner),
        executor_(*runner.executor_),
        schedule_(schedule),
        source_(source),
        sink_(sink),
        store_(store),
        context_(context),
        frame_(frame) {
    const std::vector<Entry>& entries = schedule_.entries();
    schedule_.for_each_operation([&](int index, Range rows) {
      total_ += work_of(entries[index], rows);
      if (entries[index].kind == Entry::Kind::input) input_pieces_.emplace_back(index, rows);
    });
    for (const Port& port : entries.back().ports)
      outputs_.push_back(runner_.host_planes_[port.plane]);
    downloaded_.resize(outputs_.size());
    for (const Table& table : runner_.graph_.tables()) {
      if (const void* copy = runner_.tables_.at(table.values);
          table.kind == TableKind::changing_map && copy != table.values)
        executor_.write(const_cast<void*>(copy), table.values, table.bytes);
    }
    executor_.time_stages(context.probes.stage_times);
    if (source_ != nullptr) read_ahead();
  }

  bool advance() {
    while (!due_.empty() || has_bands_) {
      if (due_.empty()) {
        has_bands_ = next_band_();
        continue;
      }
      const auto [index, rows] = due_.front();
      due_.pop_front();
      const Entry& entry = schedule_.entries()[index];
      if (entry.kind == Entry::Kind::input) take_input(entry, rows);
      if (entry.kind == Entry::Kind::stage) run_stage(entry, rows);
      if (entry.kind == Entry::Kind::output) give_output(index, rows);
      if (entry.kind == Entry::Kind::load || entry.kind == Entry::Kind::store)
        store_->transfer(entry.kind, executor_, runner_.planes_[entry.domain], rows);
      done_ += work_of(entry, rows);
      context_.report(static_cast<double>(done_) / static_cast<double>(total_));
      if (entry.kind == Entry::Kind::output) return true;
    }
    write_downloaded();
    // What is kept for the next frame may need input after the last output. That frame must not
    // overwrite it on its way up.
    executor_.upload({});
    reader_.wait();
    writer_.wait();
    executor_.time_stages(nullptr);
    if (std::optional<double>* miss = context_.probes.worst_fft_miss)
      *miss = std::max(*miss, executor_.worst_fft_miss());
    is_complete_ = true;
    return false;
  }

 private:
  BytePlane on_plane(const BytePlane& plane, Use /*use*/, const Reach& /*reach*/) override {
    return runner_.planes_[plane.id];
  }
  const void* on_table(const void* values, size_t /*bytes*/, TableKind /*kind*/) override {
    return runner_.tables_.at(values);
  }
  void on_field(FieldView& field) override {
    field.refresh();
    // A device is never given a pointer to the host's memory.
    field.state = nullptr;
  }
  void takes(FrameValues& frame) override { frame = frame_; }

  void run_stage(const Entry& entry, Range rows) {
    Stage stage = entry.stage;
    std::visit([this](auto& chosen) { chosen.declare(*this); }, stage);
    {
      const Doing stages(Activity::stages);
      executor_.run(stage, {{0, entry.columns}, rows});
    }
    for (const Port& port : entry.ports) {
      if (context_.probes.inspect && (port.use == Use::write || port.use == Use::update))
        show(name_of(stage), port.plane, rows);
    }
  }

  void show(const char* stage, int id, Range rows) const {
    const PlaneInfo& info = runner_.graph_.planes()[id];
    BytePlane plane = runner_.planes_[id];
    std::vector<uint8_t> copy(ring_bytes(plane));
    executor_.read(copy.data(), plane.data, copy.size());
    plane.data = copy.data();
    const auto width = static_cast<int>(info.row_bytes / info.value_bytes);
    std::vector<int16_t> values;
    run_plainly(
        [&](int x, int y) {
          values.push_back(info.value_bytes == 2 ? plane.as<int16_t>().at(x, y)
                           : info.is_state && runner_.plan_->packs_states
                               ? plane.at(x / 8, y) >> (x % 8) & 1
                               : plane.at(x, y));
        },
        {{0, width}, rows});
    context_.probes.inspect(stage, {{0, width}, rows}, values);
  }

  void read_ahead() {
    const auto read = [this, piece = next_input_++] {
      if (piece >= input_pieces_.size()) return source_->finish();
      const auto [index, rows] = input_pieces_[piece];
      std::vector<Plane> planes;
      for (const Port& port : schedule_.entries()[index].ports)
        planes.push_back(runner_.host_planes_[port.plane].as<int16_t>());
      source_->read(planes, rows);
    };
    source_->runs_stages() ? read() : reader_.start(read);
  }

  void take_input(const Entry& entry, Range rows) {
    reader_.wait();
    std::vector<Transfer> transfers;
    transfers.reserve(entry.ports.size());
    for (const Port& port : entry.ports)
      transfers.push_back({runner_.planes_[port.plane], runner_.host_planes_[port.plane], rows,
                           runner_.graph_.planes()[port.plane].is_ragged});
    executor_.upload(transfers);
    read_ahead();
  }

  /// A piece is waited for only once the next has been started, so that a device never waits for
  /// the host.
  void give_output(int index, Range rows) {
    const Entry& entry = schedule_.entries()[index];
    std::vector<Transfer> transfers;
    for (int p = 0; p < std::ssize(entry.ports); ++p) {
      // The host still has what it gave.
      if (const int producer = schedule_.producer(index, p);
          producer >= 0 && schedule_.entries()[producer].kind == Entry::Kind::input)
        continue;
      const Range needed =
          runner_.graph_.rows_needed(entry, entry.ports[p], rows).clipped(outputs_[p].height);
      transfers.push_back({runner_.planes_[entry.ports[p].plane],
                           outputs_[p],
                           {std::max(needed.begin, downloaded_[p]), needed.end}});
      downloaded_[p] = needed.end;
    }
    executor_.start_download(transfers);
    write_downloaded();
    downloading_ = rows;
  }

  void write_downloaded() {
    if (downloading_.empty()) return;
    executor_.await_download();
    writer_.start([this, rows = downloading_] { sink_.write(outputs_, rows); });
  }

  BandRunner& runner_;
  Executor& executor_;
  const Schedule& schedule_;
  PlaneSource* source_;
  PlaneSink& sink_;
  PlaneStore* store_;
  Context context_;
  FrameValues frame_;
  std::vector<std::pair<int, Range>> input_pieces_;
  size_t next_input_ = 0;
  std::vector<BytePlane> outputs_;
  std::vector<int> downloaded_;
  Range downloading_;
  std::deque<std::pair<int, Range>> due_;  ///< The entries and rows that are left of this band.
  Advance next_band_ =
      schedule_.by_bands([this](int index, Range rows) { due_.emplace_back(index, rows); });
  bool has_bands_ = true;
  int64_t done_ = 0;
  int64_t total_ = 0;
  bool is_complete_ = false;
  /// A device may be left with work and transfers half done.
  OnExit<std::function<void()>> abandon_{[this] {
    if (!is_complete_) runner_.release();
  }};
  Background reader_;
  Background writer_;
};

std::vector<Tiling> BandRunner::tilings(const Context& context) const {
  std::vector<Tiling> all{
      {round_up(context.tile > 0 ? context.tile : context.backend->preferred_band(graph_),
                kRowAlignment),
       context.tile}};
  while (all.back().band > kRowAlignment)
    all.push_back({round_up(all.back().band / 2, kRowAlignment), context.tile});
  return all;
}

int64_t BandRunner::bytes_at(Band band, const Context& context) const {
  const Tiling tiling =
      band == Band::lowest ? Tiling{kRowAlignment, context.tile} : tilings(context).front();
  return host_bytes(Plan(graph_, tiling, context.backend->capabilities().packs_states),
                    *context.backend);
}

void BandRunner::prepare(const Context& context, int64_t other_bytes) {
  const int64_t others = resting_memory(context) + other_bytes;
  if (executor_ && std::max(others + bytes_, context.least_memory) <= context.memory) return;
  release();
  int64_t least = INT64_MAX;
  const std::vector<Tiling> choices = tilings(context);
  for (const Tiling& tiling : choices) {
    bytes_ = host_bytes(plan_.emplace(graph_, tiling, context.backend->capabilities().packs_states),
                        *context.backend);
    least = std::min(least, others + bytes_);
    if (std::max(others + bytes_, context.least_memory) > context.memory) continue;
    try {
      return take_memory(*context.backend);
    } catch (const OutOfDeviceMemory&) {
      if (&tiling == &choices.back()) throw;
    }
  }
  require_memory(context, least);
  throw OutOfDeviceMemory("--memory", "no band fits both the budget and the device",
                          "give a larger budget");
}

void BandRunner::take_memory(Backend& backend) {
  auto executor = backend.begin(*plan_);
  std::vector<std::pair<void*, void*>> blocks;
  for (const auto& [bytes, crosses] : plan_->blocks) {
    void* block = executor->allocate(bytes);
    blocks.emplace_back(block, crosses ? executor->host_copy_of(block, bytes) : nullptr);
  }
  planes_.clear();
  host_planes_.clear();
  for (const auto& [shape, block] : plan_->rings) {
    planes_.emplace_back(shape).data =
        block < 0 ? nullptr : static_cast<uint8_t*>(blocks[block].first);
    host_planes_.emplace_back(shape).data =
        block < 0 ? nullptr : static_cast<uint8_t*>(blocks[block].second);
  }
  for (const Table& table : graph_.tables())
    tables_[table.values] = executor->share(table.values, table.bytes);
  executor_ = std::move(executor);
}

Advance BandRunner::start(PlaneSource* source, PlaneSink& sink, const Context& context, int program,
                          FrameValues frame, PlaneStore* store) {
  return std::bind_front(&Execution::advance,
                         std::make_shared<Execution>(*this, plan_->schedules.at(program), source,
                                                     sink, store, context, frame));
}

}  // namespace morphogen::inline pipeline
