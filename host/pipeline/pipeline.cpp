#include "pipeline/pipeline.h"

#include "pipeline/budget.h"

namespace morphogen::inline pipeline {
namespace {

/// The iterations in a pass. With more, planning would take long and storing costs nothing by
/// comparison; with fewer, storing would take most of the time.
constexpr int kMostInPass = 256;
constexpr int kFewestInPass = 8;

struct LoopSizes {
  int longest = 0;
  int64_t unrolled_bytes = 0;  ///< Roughly.

  /// Even to find that one sweep does not fit, its entries must fit in the `room`.
  [[nodiscard]] bool may_unroll(int64_t room) const {
    constexpr int64_t kNegligibleBytes = int64_t{8} << 20;
    return longest <= kFewestInPass ||
           (longest <= kMostInPass && unrolled_bytes < std::max(kNegligibleBytes, room));
  }
};

LoopSizes loop_sizes(const Graph& graph) {
  constexpr int kEntriesInIteration = 6;
  LoopSizes sizes;
  for (const std::vector<Entry>& program : graph.programs()) {
    for (const Entry& entry : program) {
      sizes.longest = std::max(sizes.longest, entry.iterations);
      sizes.unrolled_bytes += kEntryBytes * kEntriesInIteration * entry.iterations;
    }
  }
  return sizes;
}

/// Each entry's kind, stage and width. Passes that agree in these need the same memory.
using PassOutline = std::vector<std::tuple<Entry::Kind, size_t, int>>;

PassOutline outline_of(const Graph& pass) {
  PassOutline outline;
  for (const Entry& entry : pass.programs().front())
    outline.emplace_back(entry.kind, entry.stage.index(), entry.columns);
  return outline;
}

}  // namespace

BandRunner& Pipeline::whole() const {
  return whole_ ? *whole_ : whole_.emplace(graph_.unrolled());
}

void Pipeline::release() {
  if (whole_) whole_->release();
  store_.reset();
}

int64_t Pipeline::bytes_at(Band band, const Context& context) const {
  if (known_bytes_.contains(band)) return known_bytes_[band];
  const LoopSizes loops = loop_sizes(graph_);
  const bool sweeps = loops.may_unroll(0);
  int64_t bytes = sweeps ? whole().bytes_at(band, context) : INT64_MAX;
  if (loops.longest > kFewestInPass && (band == Band::lowest || !sweeps))
    bytes = std::min(
        bytes, transfer_bytes() + bytes_of(Passes(graph_, kFewestInPass), Band::lowest, context));
  return known_bytes_[band] = bytes;
}

void Pipeline::prepare(const Context& context, int64_t other_bytes) {
  store_.reset();
  const LoopSizes loops = loop_sizes(graph_);
  if (loops.longest <= kFewestInPass) return whole().prepare(context, other_bytes);
  try {
    if (loops.may_unroll(context.memory - resting_memory(context)))
      return whole().prepare(context, other_bytes);
  } catch (const BudgetTooSmall&) {
    // A pass may need less,
  } catch (const OutOfDeviceMemory&) {
    // and less of that too.
  }
  whole_.reset();
  prepare_passes(context, other_bytes);
}

int64_t Pipeline::transfer_bytes() const {
  int64_t widest = 0;
  for (const PlaneInfo& plane : graph_.planes())
    widest = std::max<int64_t>(widest, ring_pitch(plane, false));
  return PlaneStore::kBufferBytes + widest;
}

void Pipeline::prepare_passes(const Context& context, int64_t other_bytes) {
  beside_a_pass_ = other_bytes + transfer_bytes();
  const int64_t room = context.memory - resting_memory(context) - beside_a_pass_;
  for (int iterations = kMostInPass; iterations >= kFewestInPass; iterations /= 2) {
    pass_bytes_ = bytes_of(passes_.emplace(graph_, iterations),
                           iterations > kFewestInPass ? Band::preferred : Band::lowest, context);
    if (pass_bytes_ <= room) break;
  }
  require_memory(context, context.memory - room + pass_bytes_);

  const int64_t stored = passes_->stored_bytes(context.backend->capabilities().packs_states);
  const bool in_memory = stored <= std::min({room - pass_bytes_, room / 2, context.most_held});
  store_.emplace(context.spill(in_memory ? INT64_MAX : 0));
  beside_a_pass_ += in_memory ? stored : 0;
}

int64_t Pipeline::bytes_of(const Passes& passes, Band band, const Context& context) const {
  int64_t most = 0;
  for (int program = 0; program < std::ssize(graph_.programs()); ++program) {
    PassOutline before;
    for (int index = 0; index < passes.count(program); ++index) {
      Graph pass = passes.pass(program, index);
      // Those in the middle of a loop are all alike.
      const PassOutline outline = outline_of(pass);
      if (std::exchange(before, outline) != outline)
        most = std::max(most, BandRunner(std::move(pass)).bytes_at(band, context));
    }
  }
  return most;
}

Advance Pipeline::start(PlaneSource* source, PlaneSink& sink, const Context& context, int program,
                        FrameValues frame) {
  if (!store_) return whole_->start(source, sink, context, program, frame, nullptr);
  const int count = passes_->count(program);
  for (int index = 0;; ++index) {
    const auto pass =
        std::make_shared<std::pair<BandRunner, Advance>>(passes_->pass(program, index), nullptr);
    auto& [runner, advance] = *pass;
    runner.prepare(context, beside_a_pass_);
    advance = runner.start(index == 0 ? source : nullptr, sink, context.part_of(index, count), 0,
                           frame, &*store_);
    if (index == count - 1) return [pass] { return pass->second(); };
    while (advance()) {
    }
  }
}

Cell margin_of(const Graph& graph) {
  if (loop_sizes(graph).longest <= kMostInPass)
    return Schedule(graph.unrolled(), 0, kRowAlignment).margin();
  const Passes passes(graph, kMostInPass);
  Cell sum;
  for (int index = 0; index < passes.count(0); ++index) {
    const Cell margin = Schedule(passes.pass(0, index), 0, kRowAlignment).margin();
    sum = {std::min(sum.x + margin.x, Span::kAnywhere),
           std::min(sum.y + margin.y, Span::kAnywhere)};
  }
  return sum;
}

}  // namespace morphogen::inline pipeline
