// The instructions that touch only registers, as the PTX ISA defines them.
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "warp.h"

namespace ptx {
namespace {

/// Writes `Function` of the operands after the first, read as `Arguments`, as a `Result`.
template <class Result, class... Arguments, class Function>
Operation lanewise(Function /*function*/) {
  return [](Warp& warp, const Instruction& instruction) {
    [&]<size_t... kIndex>(std::index_sequence<kIndex...>) {
      const std::array from{warp.operand(instruction, kIndex + 1).data()...};
      Lanes values;
      for (int lane = 0; lane < kWarpSize; ++lane)
        values[lane] =
            bits_of(static_cast<Result>(Function()(value_of<Arguments>(from[kIndex][lane])...)));
      warp.write(instruction.operands[0], values);
    }
    (std::index_sequence_for<Arguments...>());
  };
}

template <class T, class Function>
Operation comparison(Function /*function*/) {
  return [](Warp& warp, const Instruction& instruction) {
    const Lanes& a = warp.operand(instruction, 1);
    const Lanes& b = warp.operand(instruction, 2);
    uint64_t bits = 0;
    for (uint64_t lane = 0; lane < kWarpSize; ++lane)
      bits |= static_cast<uint64_t>(Function()(value_of<T>(a[lane]), value_of<T>(b[lane]))) << lane;
    warp.write_predicate(instruction.operands[0], static_cast<uint32_t>(bits));
  };
}

template <class T>
Operation compare(const std::string& name) {
  if (name == "setp.eq") return comparison<T>(std::equal_to());
  if (name == "setp.lt") return comparison<T>(std::less());
  if (name == "setp.le") return comparison<T>(std::less_equal());
  if (name == "setp.gt") return comparison<T>(std::greater());
  if (name == "setp.ge") return comparison<T>(std::greater_equal());
  if constexpr (std::is_integral_v<T>) {
    if (name == "setp.ne") return comparison<T>(std::not_equal_to());
  } else {
    // These are also true if either is not a number.
    if (name == "setp.gtu") return comparison<T>([](T a, T b) { return !(a <= b); });
    if (name == "setp.geu") return comparison<T>([](T a, T b) { return !(a < b); });
    if (name == "setp.ltu") return comparison<T>([](T a, T b) { return !(a >= b); });
    if (name == "setp.leu") return comparison<T>([](T a, T b) { return !(a > b); });
  }
  return nullptr;
}

void select(Warp& warp, const Instruction& instruction) {
  const Lanes& a = warp.operand(instruction, 1);
  const Lanes& b = warp.operand(instruction, 2);
  const uint64_t which = warp.predicate(instruction.operands[3]);
  Lanes values;
  for (uint64_t lane = 0; lane < kWarpSize; ++lane)
    values[lane] = (which >> lane & 1) != 0 ? a[lane] : b[lane];
  warp.write(instruction.operands[0], values);
}

template <class Function>
Operation on_predicates(Function /*function*/) {
  return [](Warp& warp, const Instruction& instruction) {
    const std::vector<int>& operands = instruction.operands;
    warp.write_predicate(operands[0],
                         Function()(warp.predicate(operands[1]), warp.predicate(operands.back())));
  };
}

/// Threads that take no part may hold anything, so no division may trap.
template <class T>
bool can_divide(T a, T b) {
  return b != 0 &&
         !(std::is_signed_v<T> && b == static_cast<T>(-1) && a == std::numeric_limits<T>::min());
}

template <class T>
Operation multiply(const std::string& name) {
  using U = uint64_t;
  constexpr int kBits = 8 * sizeof(T);
  if (name == "mul.lo") return lanewise<T, U, U>(std::multiplies());
  if (name == "mad.lo") return lanewise<T, U, U, U>([](U a, U b, U c) { return a * b + c; });
  if (name == "div")
    return lanewise<T, T, T>([](T a, T b) { return can_divide(a, b) ? a / b : a; });
  if (name == "rem")
    return lanewise<T, T, T>([](T a, T b) { return can_divide(a, b) ? a % b : 0; });
  if constexpr (kBits < 64) {
    if (name == "mul.hi")
      return lanewise<T, T, T>([](T a, T b) { return bits_of(a) * bits_of(b) >> kBits; });
    if (name == "mul.wide")
      return lanewise<U, T, T>([](T a, T b) { return bits_of(a) * bits_of(b); });
    if (name == "mad.wide")
      return lanewise<U, T, T, U>([](T a, T b, U c) { return bits_of(a) * bits_of(b) + c; });
  } else {
    using Wide = std::conditional_t<std::is_signed_v<T>, __int128_t, __uint128_t>;
    if (name == "mul.hi") return lanewise<T, T, T>([](T a, T b) { return Wide{a} * b >> kBits; });
  }
  return nullptr;
}

/// Sums are taken in 64 bits without a sign, where they wrap as they should.
template <class T>
Operation integer_operation(const std::string& name) {
  using U = uint64_t;
  constexpr uint32_t kBits = 8 * sizeof(T);
  if (name == "mov") return lanewise<T, U>(std::identity());
  if (name == "add") return lanewise<T, U, U>(std::plus());
  if (name == "sub") return lanewise<T, U, U>(std::minus());
  if (name == "neg") return lanewise<T, U>(std::negate());
  if (name == "abs")
    return lanewise<T, T>([](T a) { return std::cmp_less(a, 0) ? -bits_of(a) : bits_of(a); });
  if (name == "min") return lanewise<T, T, T>([](T a, T b) { return std::min(a, b); });
  if (name == "max") return lanewise<T, T, T>([](T a, T b) { return std::max(a, b); });
  if (name == "and") return lanewise<T, U, U>(std::bit_and());
  if (name == "or") return lanewise<T, U, U>(std::bit_or());
  if (name == "xor") return lanewise<T, U, U>(std::bit_xor());
  if (name == "not") return lanewise<T, U>(std::bit_not());
  if (name == "selp") return select;
  // A shift by more than the width is one by the width.
  if (name == "shl")
    return lanewise<T, U, uint32_t>([](U a, uint32_t by) { return by < kBits ? a << by : 0; });
  if (name == "shr") {
    return lanewise<T, T, uint32_t>([](T a, uint32_t by) {
      return by < kBits || std::is_signed_v<T> ? a >> std::min(by, kBits - 1) : 0;
    });
  }
  return name.starts_with("setp.") ? compare<T>(name) : multiply<T>(name);
}

Operation float_operation(const std::string& name) {
  using F = float;
  if (name == "mov") return lanewise<uint32_t, uint32_t>(std::identity());
  if (name == "add") return lanewise<F, F, F>(std::plus());
  if (name == "sub") return lanewise<F, F, F>(std::minus());
  if (name == "mul") return lanewise<F, F, F>(std::multiplies());
  if (name == "fma.rn")
    return lanewise<F, F, F, F>([](F a, F b, F c) { return std::fma(a, b, c); });
  if (name == "abs") return lanewise<F, F>([](F a) { return std::fabs(a); });
  if (name == "sqrt.rn") return lanewise<F, F>([](F a) { return std::sqrt(a); });
  if (name == "cvt.rni.f32") return lanewise<F, F>([](F a) { return std::nearbyint(a); });
  if (name == "cvt.rzi.s32") {
    return lanewise<int32_t, F>(
        [](F a) { return std::isnan(a) ? 0 : std::clamp<double>(a, INT32_MIN, INT32_MAX); });
  }
  return name == "selp" ? select : compare<F>(name);
}

/// Two signed halves of `a`, times two signed bytes of `b` from this one on.
template <int kByte>
Operation dot_of_pairs() {
  return lanewise<int32_t, int32_t, uint32_t, int32_t>([](int32_t a, uint32_t b, int32_t c) {
    return int64_t{c} + static_cast<int16_t>(a) * static_cast<int8_t>(b >> 8 * kByte) +
           (a >> 16) * static_cast<int8_t>(b >> 8 * (kByte + 1));
  });
}

uint32_t low_bits(uint32_t count) {
  return count < 32 ? (1U << count) - 1 : UINT32_MAX;
}

uint32_t permuted(uint32_t a, uint32_t b, uint32_t selector) {
  uint32_t result = 0;
  for (int i = 0; i < 4; ++i, selector >>= 4) {
    const auto byte = static_cast<int8_t>((uint64_t{b} << 32 | a) >> 8 * (selector & 7));
    result |= uint32_t{static_cast<uint8_t>((selector & 8) != 0 ? byte >> 7 : byte)} << 8 * i;
  }
  return result;
}

uint32_t reversed(uint32_t a) {
  uint32_t result = 0;
  for (int i = 0; i < 32; ++i) result |= (a >> i & 1) << (31 - i);
  return result;
}

template <class Half>
void split(Warp& warp, const Instruction& instruction) {
  const Lanes whole = warp.operand(instruction, 2);
  for (size_t half = 0; half < 2; ++half) {
    Lanes values;
    for (int lane = 0; lane < kWarpSize; ++lane)
      values[lane] = static_cast<Half>(whole[lane] >> 8 * sizeof(Half) * half);
    warp.write(instruction.operands[half], values);
  }
}

template <class Half>
Operation join() {
  return lanewise<uint64_t, Half, Half>(
      [](Half low, Half high) { return uint64_t{high} << 8 * sizeof(Half) | low; });
}

/// Those that have one type only.
const std::map<std::string, Operation>& fixed_operations() {
  using U = uint32_t;
  static const std::map<std::string, Operation> operations{
      {"and.pred", on_predicates(std::bit_and())},
      {"or.pred", on_predicates(std::bit_or())},
      {"xor.pred", on_predicates(std::bit_xor())},
      {"not.pred", on_predicates([](U a, U /*same*/) { return ~a; })},
      // Its constants are 0 and −1, and so have the same bit for every thread.
      {"mov.pred", on_predicates([](U a, U /*same*/) { return a; })},
      {"mov.split.b32", split<uint16_t>},
      {"mov.split.b64", split<uint32_t>},
      {"mov.join.b32", join<uint16_t>()},
      {"mov.join.b64", join<uint32_t>()},
      {"dp2a.lo.s32.s32", dot_of_pairs<0>()},
      {"dp2a.hi.s32.s32", dot_of_pairs<2>()},
      {"popc.b32", lanewise<U, U>([](U a) { return std::popcount(a); })},
      {"clz.b32", lanewise<U, U>([](U a) { return std::countl_zero(a); })},
      {"bfind.shiftamt.u32", lanewise<U, U>([](U a) { return a == 0 ? -1 : std::countl_zero(a); })},
      {"brev.b32", lanewise<U, U>([](U a) { return reversed(a); })},
      {"prmt.b32",
       lanewise<U, U, U, U>([](U a, U b, U selector) { return permuted(a, b, selector); })},
      {"bfe.u32", lanewise<U, U, U, U>([](U a, U at, U count) {
         return (at & 255) < 32 ? a >> (at & 255) & low_bits(count & 255) : 0;
       })},
      {"bfi.b32", lanewise<U, U, U, U, U>([](U field, U base, U at, U count) {
         const U mask = (at & 255) < 32 ? low_bits(count & 255) << (at & 255) : 0;
         return (base & ~mask) | (field << (at & 31) & mask);
       })},
      {"shf.r.wrap.b32", lanewise<U, U, U, U>([](U low, U high, U by) {
         return (uint64_t{high} << 32 | low) >> (by & 31);
       })},
      {"shf.l.wrap.b32", lanewise<U, U, U, U>([](U low, U high, U by) {
         return (uint64_t{high} << 32 | low) << (by & 31) >> 32;
       })}};
  return operations;
}

}  // namespace

Operation arithmetic_operation(const std::string& opcode) {
  if (const auto found = fixed_operations().find(opcode); found != fixed_operations().end())
    return found->second;
  std::string name = opcode;
  const std::string type = take_suffix(name);
  if (type == "f32") return float_operation(name);
  if (!name.starts_with("cvt."))
    return for_integer(type, [&]<class T>(T) { return integer_operation<T>(name); });
  return for_integer<true>(type, [&]<class From>(From) {
    if (name == "cvt.rn.f32") return lanewise<float, From>(std::identity());
    return for_integer<true>(name.substr(4),
                             []<class To>(To) { return lanewise<To, From>(std::identity()); });
  });
}

}  // namespace ptx
