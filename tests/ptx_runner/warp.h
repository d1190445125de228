// What an operation sees.
#pragma once

#include <bit>
#include <span>
#include <string>
#include <type_traits>

#include "kernel.h"

namespace ptx {

struct Warp {
  std::vector<Lanes> registers;
  uint32_t active = 0;  ///< The threads that run this instruction.
  uint32_t alive = 0;   ///< Those that have not ended.
  std::span<uint8_t> parameters;
  std::span<uint8_t> shared;
  Counts* counts = nullptr;

  [[nodiscard]] const Lanes& operand(const Instruction& instruction, size_t index) const {
    return registers[instruction.operands[index]];
  }
  [[nodiscard]] uint32_t predicate(int index) const {
    return static_cast<uint32_t>(registers[index][0]);
  }

  void write(int index, const Lanes& values) {
    Lanes& to = registers[index];
    if (active == UINT32_MAX) {
      to = values;
      return;
    }
    for (uint64_t lane = 0; lane < kWarpSize; ++lane)
      to[lane] = (uint64_t{active} >> lane & 1) != 0 ? values[lane] : to[lane];
  }
  void write_predicate(int index, uint32_t bits) {
    registers[index][0] = (predicate(index) & ~active) | (bits & active);
  }

  template <class Visit>
  void for_each_active(const Visit& visit) const {
    for (uint32_t left = active; left != 0; left &= left - 1) visit(std::countr_zero(left));
  }
};

template <class T>
T value_of(uint64_t bits) {
  if constexpr (std::is_same_v<T, float>)
    return std::bit_cast<float>(static_cast<uint32_t>(bits));
  else
    return static_cast<T>(bits);
}

template <class T>
uint64_t bits_of(T value) {
  if constexpr (std::is_same_v<T, float>)
    return std::bit_cast<uint32_t>(value);
  else
    return static_cast<uint64_t>(value);
}

/// Removes an opcode's last suffix, and returns it.
inline std::string take_suffix(std::string& opcode) {
  const size_t dot = opcode.rfind('.');
  if (dot == std::string::npos) return "";
  std::string suffix = opcode.substr(dot + 1);
  opcode.resize(dot);
  return suffix;
}

/// Calls `choose` with a value of the integer type that has this name. Plain bits are unsigned.
template <bool kBytesToo = false, class Choose>
Operation for_integer(const std::string& type, const Choose& choose) {
  if constexpr (kBytesToo) {
    if (type == "s8") return choose(int8_t{});
    if (type == "u8" || type == "b8") return choose(uint8_t{});
  }
  if (type == "s16") return choose(int16_t{});
  if (type == "u16" || type == "b16") return choose(uint16_t{});
  if (type == "s32") return choose(int32_t{});
  if (type == "u32" || type == "b32") return choose(uint32_t{});
  if (type == "s64") return choose(int64_t{});
  if (type == "u64" || type == "b64") return choose(uint64_t{});
  return nullptr;
}

}  // namespace ptx
