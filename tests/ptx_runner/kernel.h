// PTX, as nvcc emits it, decoded for running a warp at a time.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace ptx {

inline constexpr int kWarpSize = 32;

/// A register of every thread of a warp. Each value is extended to 64 bits as its type says. A
/// predicate is a bit for each thread, in the first place.
using Lanes = std::array<uint64_t, kWarpSize>;

/// What the runner does not know, or a rule that a kernel broke.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Warp;
struct Instruction;
using Operation = void (*)(Warp&, const Instruction&);

enum class Flow : uint8_t { onward, branch, barrier, exit };

struct Instruction {
  Operation operation = nullptr;
  Flow flow = Flow::onward;
  /// Registers, in the order in which they are written; those of a vector or a pair each count.
  std::vector<int> operands;
  int64_t offset = 0;  ///< Added to the operand that is an address.
  int guard = -1;      ///< A predicate.
  bool guard_negated = false;
  int target = 0;
  int meeting = 0;  ///< Where the two ways from a branch are sure to meet again.
};

/// The first registers of every kernel.
inline constexpr std::array<std::string_view, 14> kSpecialRegisters{
    "%tid.x",   "%tid.y",   "%tid.z",    "%ntid.x",   "%ntid.y",   "%ntid.z", "%ctaid.x",
    "%ctaid.y", "%ctaid.z", "%nctaid.x", "%nctaid.y", "%nctaid.z", "%laneid", "%lanemask_ge"};

struct Counts {
  int64_t launches = 0;
  int64_t warp_instructions = 0;  ///< One for each time that a warp, or any part of it, issues one.
  int64_t thread_instructions = 0;  ///< One for each thread that takes part in that.
  int64_t global_bytes = 0;  ///< In the 32-byte sectors that each of a warp's accesses touches.
  size_t shared_bytes = 0;   ///< The most that a block has had.
};

struct Kernel {
  struct Parameter {
    size_t offset = 0;
    size_t bytes = 0;
  };

  std::vector<Parameter> parameters;
  std::vector<Instruction> instructions;
  int registers = 0;
  std::map<int, uint64_t> constants;  ///< Numbers and symbols are registers that never change.
  size_t shared_bytes = 0;  ///< Those of its own variables, after which come the launch's.
  Counts counts;
};

/// By their mangled names. Throws a Failure at anything that it does not know.
std::map<std::string, Kernel> parse(const std::string& ptx);

/// For an opcode with all its suffixes, such as "mad.lo.s32"; or null.
Operation arithmetic_operation(const std::string& opcode);
Operation memory_operation(const std::string& opcode);

struct Shape {
  std::array<unsigned, 3> grid{};
  std::array<unsigned, 3> block{};
  size_t shared_bytes = 0;
};

/// Runs a whole launch, and adds to the kernel's counts.
void run(Kernel& kernel, const Shape& shape, std::vector<uint8_t> parameters);

}  // namespace ptx
