#include "backends/cpu/instruction_sets.h"

#include <hwy/targets.h>

#include <algorithm>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::cpu {
namespace {

std::string name_of(int64_t target) {
  if (target == HWY_AVX3) return "avx512";
  if (target == HWY_EMU128) return "portable";
#ifdef HWY_SSE2
  // Later versions of Highway fall back on what every x86-64 processor has.
  if (target == HWY_SSE2) return "portable";
#endif
  return lower_case(hwy::TargetName(target));
}

/// Highway's library may have been built with another fallback than this program was.
const std::vector<int64_t>& usable_targets() {
  static const std::vector<int64_t> usable = [] {
    std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    if (targets.empty() || targets.back() != HWY_STATIC_TARGET)
      targets.push_back(HWY_STATIC_TARGET);
    return targets;
  }();
  return usable;
}

}  // namespace

InstructionSet::InstructionSet(const std::string& name) {
  std::string known;
  for (const int64_t target : usable_targets()) {
    known += (known.empty() ? "" : ", ") + name_of(target);
    if (!name.empty() && name_of(target) != name) continue;
    hwy::ChosenTarget own;
    own.Update(target);
    name_ = name_of(target);
    index_ = own.GetIndex();
    return;
  }
  throw UsageError("--instruction-set: this processor has no '" + name + "'; use " + known);
}

std::vector<std::string> InstructionSet::names() {
  std::vector<std::string> names(usable_targets().size());
  std::transform(usable_targets().begin(), usable_targets().end(), names.begin(), name_of);
  return names;
}

}  // namespace morphogen::cpu
