#include "pipeline/schedule.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <stdexcept>
#include <utility>

#include "core/threads.h"

namespace morphogen::inline pipeline {
namespace {

/// Decoding is serial, so it reads far ahead; what is drawn is encoded while it is in the cache.
constexpr int64_t kInputPieceBytes = int64_t{16} << 20;
constexpr int64_t kOutputPieceBytes = int64_t{2} << 20;
constexpr int64_t kLeastPieceRows = 32;
/// So that a low band, which a tight budget asks for, makes the pieces small too.
constexpr int64_t kMostPieceBands = 16;

/// One piece is on its way to the host and one is with the sink, while the next is made.
constexpr size_t kOutputPiecesInFlight = 2;

}  // namespace

/// The state of one pass down the picture.
class Schedule::Sweep {
 public:
  Sweep(const Schedule& schedule, Visit visit)
      : schedule_(schedule),
        slots_(schedule.slots_),
        visit_(std::move(visit)),
        clock_(-schedule.first_lead_) {
    for (const Slot& slot : slots_) done_.push_back(slot.rows.begin);
  }

  /// Takes the next band. Returns false after the last.
  bool operator()() {
    stop_if_cancelled();
    const int output = static_cast<int>(slots_.size()) - 1;
    clock_ += schedule_.band_;
    bool more = false;
    for (int i = 0; i <= output; ++i) {
      // What is stored off the grid keeps pace with its making.
      if (is_store_off_grid(i)) {
        advance(i, done_[slots_[i].producers.front()]);
        continue;
      }
      if (slots_[i].on_grid) advance(i, (clock_ + slots_[i].lead) >> slots_[i].shift);
      if (!slots_[i].on_grid && i == output) advance(i, furthest_possible(i));
      more = more || ((slots_[i].on_grid || i == output) && done_[i] < slots_[i].rows.end);
    }
    if (!more) finish_stores();
    return more;
  }

 private:
  [[nodiscard]] bool is_store_off_grid(int index) const {
    return !slots_[index].on_grid && schedule_.entries_[index].kind == Entry::Kind::store;
  }

  /// For the rows that nothing else has asked for. They go on together, as one input may make them
  /// all.
  void finish_stores() {
    for (bool more = true; std::exchange(more, false);) {
      for (int i = 0; i < std::ssize(slots_); ++i) {
        if (!is_store_off_grid(i)) continue;
        advance(i, done_[i] + schedule_.band_);
        more = more || done_[i] < slots_[i].rows.end;
      }
    }
  }

  void advance(int index, int end) {
    const Slot& slot = slots_[index];
    for (end = std::min(end, slot.rows.end); done_[index] < end;) {
      const Range piece{done_[index], std::min(end, done_[index] + slot.piece)};
      for (int port = 0; port < std::ssize(slot.producers); ++port) {
        if (const int producer = slot.producers[port]; producer >= 0 && !slots_[producer].on_grid)
          advance(producer, schedule_.touched(index, port, piece).end);
      }
      visit_(index, piece);
      done_[index] = piece.end;
    }
  }

  /// Whether the grid has all that an entry off it needs to get as far as `end`.
  [[nodiscard]] bool is_possible(int index, int end) const {
    const Slot& slot = slots_[index];
    if (std::min(end, slot.rows.end) <= done_[index]) return true;
    if (slot.on_grid) return false;
    for (int port = 0; port < std::ssize(slot.producers); ++port) {
      const int producer = slot.producers[port];
      if (producer >= 0 &&
          !is_possible(producer, schedule_.touched(index, port, {end - 1, end}).end))
        return false;
    }
    return true;
  }

  [[nodiscard]] int furthest_possible(int index) const {
    int possible = done_[index];
    for (int impossible = slots_[index].rows.end + 1; impossible - possible > 1;) {
      const int middle = possible + (impossible - possible) / 2;
      (is_possible(index, middle) ? possible : impossible) = middle;
    }
    return possible;
  }

  const Schedule& schedule_;
  const std::vector<Slot>& slots_;
  Visit visit_;
  int clock_;
  std::vector<int> done_;
};

Schedule::Schedule(const Graph& graph, int program, int band)
    : graph_(graph), entries_(graph.programs().at(program)), slots_(entries_.size()), band_(band) {
  link();
  work_backwards();
  int unit = kRowAlignment;
  for (const Slot& slot : slots_) {
    unit = std::max(unit, 1 << slot.shift);
    first_lead_ = std::max(first_lead_, slot.lead);
  }
  first_lead_ = round_up(first_lead_, unit);
  band_ = round_up(std::min(band, graph.grid().height + first_lead_), unit);
  size_pieces();
}

void Schedule::link() {
  const std::vector<PlaneInfo>& planes = graph_.planes();
  std::vector<int> writers(planes.size(), -1);
  std::vector<std::vector<std::pair<int, int>>> users(planes.size());
  for (int i = 0; i < std::ssize(entries_); ++i) {
    Slot& slot = slots_[i];
    slot.on_grid = planes[entries_[i].domain].on_grid;
    slot.shift = planes[entries_[i].domain].shift.y;
    const std::vector<Port>& ports = entries_[i].ports;
    for (const Port& port : ports) {
      slot.producers.push_back(port.use == Use::write ? -1 : writers[port.plane]);
      if (port.use != Use::write && writers[port.plane] < 0 && !planes[port.plane].lasts)
        throw std::logic_error(std::string("'") + name_of(entries_[i].stage) +
                               "' reads a plane that nothing has written");
    }
    for (int p = 0; p < std::ssize(ports); ++p) {
      auto& earlier = users[ports[p].plane];
      if (ports[p].use != Use::read) {
        slot.overwritten.insert(slot.overwritten.end(), earlier.begin(), earlier.end());
        earlier.clear();
        writers[ports[p].plane] = i;
      }
      earlier.emplace_back(i, p);
    }
  }
}

Range Schedule::touched(int entry, int port, Range rows) const {
  const Port& used = entries_[entry].ports[port];
  if (entries_[entry].is_step) rows.end = round_up(rows.end, kRowAlignment);
  const Range needed = graph_.rows_needed(entries_[entry], used, rows);
  const int height = graph_.planes()[used.plane].size.height;
  return Range{std::min(needed.begin, 2 * height - needed.end), std::max(needed.end, -needed.begin)}
      .clipped(height);
}

void Schedule::work_backwards() {
  const std::vector<PlaneInfo>& planes = graph_.planes();
  for (int i = static_cast<int>(entries_.size()) - 1; i >= 0; --i) {
    const Entry& entry = entries_[i];
    Slot& slot = slots_[i];
    if (!entry.rows.empty()) slot.rows = entry.rows;
    const int height = planes[entry.domain].size.height;
    const int block = entry.is_step ? kRowAlignment : 1;
    for (const Port& port : entry.ports) {
      if (port.use != Use::read && planes[port.plane].lasts)
        slot.rows = hull(slot.rows, planes[port.plane].lasting_rows).clipped(height);
    }
    slot.lead = round_up(slot.lead, block << slot.shift);
    if (!slot.rows.empty()) {
      slot.rows =
          Range{slot.rows.begin / block * block, round_up(slot.rows.end, block)}.clipped(height);
      for (int port = 0; port < std::ssize(entry.ports); ++port) pass_demand_on(i, port);
    }
    // Whatever used the old values must be done with a row before this entry overwrites it. An
    // entry that never runs still passes that on, for those that overwrite the plane after it.
    for (const auto& [user, port] : slot.overwritten) {
      const Port& used = entries_[user].ports[port];
      const int shift = planes[used.plane].shift.y;
      // A node that hangs over the bottom edge is mirrored back by up to its own height.
      const int overhang = slots_[user].shift > shift ? 1 << slots_[user].shift : 0;
      const int behind = std::min(used.reach.down.margin, planes[used.plane].size.height) << shift;
      if (user != i) slots_[user].lead = std::max(slots_[user].lead, slot.lead + behind + overhang);
    }
  }
}

void Schedule::pass_demand_on(int index, int port) {
  const Slot& slot = slots_[index];
  if (slot.producers[port] < 0) return;
  Slot& producer = slots_[slot.producers[port]];
  producer.rows = hull(producer.rows, touched(index, port, slot.rows));
  if (!slot.on_grid || !producer.on_grid) return;
  const Port& used = entries_[index].ports[port];
  const PlaneInfo& plane = graph_.planes()[used.plane];
  const int ahead = std::min(used.reach.down.margin, plane.size.height) << plane.shift.y;
  producer.lead = std::max(producer.lead, round_up(slot.lead, 1 << plane.shift.y) + ahead);
  // Margins are counted from a cell that may lie anywhere in its node.
  const Cell own = graph_.planes()[entries_[index].domain].shift;
  const auto widened = [](int margin, int reach, int shift, int own_shift) {
    const int64_t cells =
        int64_t{margin} + ((int64_t{reach} + (shift > own_shift ? 1 : 0)) << shift);
    return static_cast<int>(std::min<int64_t>(cells, Span::kAnywhere));
  };
  producer.margin = {std::max(producer.margin.x, widened(slot.margin.x, used.reach.across.margin,
                                                         plane.shift.x, own.x)),
                     std::max(producer.margin.y, widened(slot.margin.y, used.reach.down.margin,
                                                         plane.shift.y, own.y))};
}

void Schedule::size_pieces() {
  const auto piece_for = [this](int64_t bytes, const Entry& entry) {
    const PlaneInfo& plane = graph_.planes()[entry.domain];
    const int64_t rows =
        plane.is_ragged ? std::clamp<int64_t>(bytes / plane.row_bytes, 1, band_ / kRowAlignment)
                        : std::max(bytes / plane.row_bytes, kLeastPieceRows);
    // Rings hold a power of two of rows.
    return static_cast<int>(
        std::bit_floor(static_cast<uint64_t>(std::min(rows, kMostPieceBands * band_))));
  };
  for (int i = 0; i < std::ssize(entries_); ++i) {
    Slot& slot = slots_[i];
    slot.piece = Span::kAnywhere;
    if (entries_[i].kind == Entry::Kind::output)
      slot.piece = piece_for(kOutputPieceBytes, entries_[i]);
    if (slot.on_grid) continue;
    if (entries_[i].kind == Entry::Kind::input)
      slot.piece = piece_for(kInputPieceBytes, entries_[i]);
    // What reads the source keeps its pace, so that its pieces need not pile up; and so does what
    // follows that, row for row.
    const auto height = [this](int index) {
      return graph_.planes()[entries_[index].domain].size.height;
    };
    for (const int producer : slot.producers) {
      if (producer >= 0 &&
          (entries_[producer].kind == Entry::Kind::input || height(producer) == height(i)))
        slot.piece = std::min(slot.piece, slots_[producer].piece);
    }
  }
}

void Schedule::for_each_operation(const Visit& visit) const {
  for (Sweep next_band(*this, std::cref(visit)); next_band();) {
  }
}

std::function<bool()> Schedule::by_bands(Visit visit) const {
  return Sweep(*this, std::move(visit));
}

std::vector<int> Schedule::rows_held() const {
  const size_t count = graph_.planes().size();
  std::vector<int> newest(count);
  std::vector<int> held(count);
  std::vector<int> read_ahead(count);
  const auto note = [&](int entry, Range rows) {
    for (int p = 0; p < std::ssize(entries_[entry].ports); ++p) {
      const Port& port = entries_[entry].ports[p];
      const int end = entries_[entry].is_step ? round_up(rows.end, kRowAlignment) : rows.end;
      if (port.use != Use::read) newest[port.plane] = std::max(newest[port.plane], end);
      held[port.plane] =
          std::max(held[port.plane], newest[port.plane] - touched(entry, p, rows).begin);
      if (entries_[entry].kind == Entry::Kind::input)
        read_ahead[port.plane] = std::max(read_ahead[port.plane], rows.size());
    }
  };
  const int output = static_cast<int>(entries_.size()) - 1;
  std::deque<Range> in_flight;
  for_each_operation([&](int entry, Range rows) {
    note(entry, rows);
    if (entries_[entry].kind != Entry::Kind::output) return;
    if (!in_flight.empty()) note(output, in_flight.front());
    in_flight.push_back(rows);
    if (in_flight.size() > kOutputPiecesInFlight) in_flight.pop_front();
  });
  if (!in_flight.empty()) note(output, in_flight.front());
  for (size_t plane = 0; plane < count; ++plane) held[plane] += read_ahead[plane];
  return held;
}

std::vector<Range> Schedule::lifetimes() const {
  const Range always{0, static_cast<int>(entries_.size())};
  std::vector<Range> lives(graph_.planes().size());
  for (int i = 0; i < always.end; ++i) {
    const Slot& slot = slots_[i];
    for (const Port& port : entries_[i].ports) {
      if (slot.rows.empty()) break;
      Range& life = lives[port.plane];
      const Slot& first = life.empty() ? slot : slots_[life.begin];
      const bool in_step = slot.on_grid && entries_[i].kind == Entry::Kind::stage &&
                           port.reach.down.margin == 0 && slot.lead == first.lead &&
                           slot.shift == first.shift;
      life = in_step ? hull(life, {i, i + 1}) : always;
    }
  }
  return lives;
}

Cell Schedule::margin() const {
  Cell margin;
  for (const Slot& slot : slots_)
    margin = {std::max(margin.x, slot.margin.x), std::max(margin.y, slot.margin.y)};
  return margin;
}

}  // namespace morphogen::inline pipeline
