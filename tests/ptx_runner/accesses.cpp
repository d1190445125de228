// The instructions that touch memory, or the registers of other threads.
#include <algorithm>
#include <cstring>

#include "emulator.h"
#include "warp.h"

namespace ptx {
namespace {

enum class Space : uint8_t { parameters, shared, global };

/// Calls `visit(lane, bytes)` for each active thread, once its access is seen to be allowed.
template <Space kSpace, class Visit>
void access(Warp& warp, const Instruction& instruction, size_t operand, size_t bytes,
            const Visit& visit) {
  constexpr uint64_t kSector = 32;
  const Lanes& addresses = warp.operand(instruction, operand);
  std::span<uint8_t> memory = kSpace == Space::parameters ? warp.parameters
                              : kSpace == Space::shared   ? warp.shared
                                                          : std::span<uint8_t>();
  Lanes sectors;
  auto* touched = sectors.begin();
  warp.for_each_active([&](int lane) {
    uint64_t at = addresses[lane] + instruction.offset;
    if (at % bytes != 0) throw Failure("an access that is not aligned");
    if constexpr (kSpace == Space::global) {
      if ((touched == sectors.begin() || touched[-1] != at / kSector) &&
          std::find(sectors.begin(), touched, at / kSector) == touched)
        *touched++ = at / kSector;
      if (at - reinterpret_cast<uintptr_t>(memory.data()) >= memory.size())
        memory = emulator::allocation_at(at);
      at -= reinterpret_cast<uintptr_t>(memory.data());
    } else {
      at = static_cast<uint32_t>(at);
    }
    if (at >= memory.size() || bytes > memory.size() - at) throw Failure("an access out of bounds");
    visit(lane, &memory[at]);
  });
  warp.counts->global_bytes += static_cast<int64_t>(kSector) * (touched - sectors.begin());
}

/// A vector's length shows in the number of operands.
template <Space kSpace, class T>
void load(Warp& warp, const Instruction& instruction) {
  const size_t count = instruction.operands.size() - 1;
  access<kSpace>(warp, instruction, count, count * sizeof(T), [&](int lane, const uint8_t* from) {
    for (size_t i = 0; i < count; ++i) {
      T value;
      std::memcpy(&value, from + i * sizeof(T), sizeof(T));
      warp.registers[instruction.operands[i]][lane] = bits_of(value);
    }
  });
}

template <Space kSpace, class T>
void store(Warp& warp, const Instruction& instruction) {
  const size_t count = instruction.operands.size() - 1;
  access<kSpace>(warp, instruction, 0, count * sizeof(T), [&](int lane, uint8_t* to) {
    for (size_t i = 0; i < count; ++i) {
      const auto value = value_of<T>(warp.operand(instruction, i + 1)[lane]);
      std::memcpy(to + i * sizeof(T), &value, sizeof(T));
    }
  });
}

template <Space kSpace, bool kAdds>
void atomic(Warp& warp, const Instruction& instruction) {
  access<kSpace>(warp, instruction, 1, sizeof(int32_t), [&](int lane, uint8_t* place) {
    int32_t old = 0;
    std::memcpy(&old, place, sizeof old);
    const auto given = value_of<int32_t>(warp.operand(instruction, 2)[lane]);
    const auto value = static_cast<int32_t>(kAdds ? int64_t{old} + given : std::max(old, given));
    std::memcpy(place, &value, sizeof value);
    warp.registers[instruction.operands[0]][lane] = bits_of(old);
  });
}

/// The last operand names the threads that must do this together.
void require_together(const Warp& warp, const Instruction& instruction) {
  const Lanes& members = warp.registers[instruction.operands.back()];
  warp.for_each_active([&](int lane) {
    if ((members[lane] & warp.alive & ~warp.active) != 0)
      throw Failure("a shuffle or a vote that some of its threads skip");
  });
}

/// `kWay` is 1 for down, -1 for up, and 0 for a butterfly.
template <int kWay>
void shuffle(Warp& warp, const Instruction& instruction) {
  require_together(warp, instruction);
  const bool says_if_valid = instruction.operands.size() == 6;
  const size_t first = says_if_valid ? 2 : 1;
  Lanes values{};
  uint32_t valid = 0;
  warp.for_each_active([&](int lane) {
    const auto limits = value_of<int>(warp.operand(instruction, first + 2)[lane]);
    const int segment = limits >> 8 & 31;
    const int bound = (lane & segment) | (limits & 31 & ~segment);
    const int by = value_of<int>(warp.operand(instruction, first + 1)[lane] & 31);
    const int from = kWay == 0 ? lane ^ by : lane + kWay * by;
    const bool inside = kWay >= 0 ? from <= bound : from >= bound;
    values[lane] = warp.operand(instruction, first)[inside ? from : lane];
    valid |= (inside ? 1U : 0U) << lane;
  });
  warp.write(instruction.operands[0], values);
  if (says_if_valid) warp.write_predicate(instruction.operands[1], valid);
}

uint32_t votes(const Warp& warp, const Instruction& instruction) {
  require_together(warp, instruction);
  return warp.predicate(instruction.operands[1]) & warp.active;
}

void ballot(Warp& warp, const Instruction& instruction) {
  Lanes values;
  values.fill(votes(warp, instruction));
  warp.write(instruction.operands[0], values);
}

template <bool kAll>
void vote(Warp& warp, const Instruction& instruction) {
  const uint32_t found = votes(warp, instruction);
  warp.write_predicate(instruction.operands[0],
                       (kAll ? found == warp.active : found != 0) ? UINT32_MAX : 0);
}

/// Threads take turns, and every write is seen at once, so there is nothing to wait for.
void do_nothing(Warp& /*warp*/, const Instruction& /*instruction*/) {}

}  // namespace

Operation memory_operation(const std::string& opcode) {
  static const std::map<std::string, Operation> fixed{
      {"atom.global.max.s32", atomic<Space::global, false>},
      {"atom.shared.add.u32", atomic<Space::shared, true>},
      {"shfl.sync.bfly.b32", shuffle<0>},
      {"shfl.sync.down.b32", shuffle<1>},
      {"shfl.sync.up.b32", shuffle<-1>},
      {"vote.sync.ballot.b32", ballot},
      {"vote.sync.all.pred", vote<true>},
      {"vote.sync.any.pred", vote<false>},
      {"membar.cta", do_nothing},
      {"nanosleep.u32", do_nothing},
      // A global address is the same as its generic one.
      {"cvta.to.global.u64", arithmetic_operation("mov.u64")}};
  if (const auto found = fixed.find(opcode); found != fixed.end()) return found->second;
  std::string name = opcode;
  const std::string type = take_suffix(name);
  if (name.ends_with(".v2") || name.ends_with(".v4")) take_suffix(name);
  return for_integer<true>(type == "f32" ? "b32" : type, [&]<class T>(T) -> Operation {
    if (name == "ld.param") return load<Space::parameters, T>;
    if (name == "ld.shared") return load<Space::shared, T>;
    if (name == "st.shared") return store<Space::shared, T>;
    if (name == "ld.global" || name == "ld.global.nc" || name == "ld.relaxed.gpu")
      return load<Space::global, T>;
    return name == "st.global" || name == "st.relaxed.gpu" ? store<Space::global, T> : nullptr;
  });
}

}  // namespace ptx
