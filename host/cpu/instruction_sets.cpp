#include "cpu/instruction_sets.h"

#include <hwy/targets.h>

#include <algorithm>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::cpu {
namespace {

std::string name_of(int64_t target) {
  if (target == HWY_AVX3) return "avx512";
  if (target == HWY_EMU128) return "portable";
  return lower_case(hwy::TargetName(target));
}

/// Highway's library may have been built with another fallback than this program was.
std::vector<int64_t> usable_targets() {
  std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  if (targets.empty() || targets.back() != HWY_STATIC_TARGET) targets.push_back(HWY_STATIC_TARGET);
  return targets;
}

/// Found once, before any choice hides the others.
const std::vector<int64_t>& all_targets() {
  static const std::vector<int64_t> targets = usable_targets();
  return targets;
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names(all_targets().size());
  std::transform(all_targets().begin(), all_targets().end(), names.begin(), name_of);
  return names;
}

std::string instruction_set() {
  return name_of(usable_targets().front());
}

void use_instruction_set(const std::string& name) {
  int64_t chosen = 0;
  std::string known;
  for (const int64_t target : all_targets()) {
    if (name_of(target) == name) chosen = target;
    known += (known.empty() ? "" : ", ") + name_of(target);
  }
  if (chosen == 0 && !name.empty()) {
    throw UsageError("--instruction-set: this processor has no '" + name + "'; use " + known);
  }
  hwy::SetSupportedTargetsForTest(chosen);
}

}  // namespace morphogen::cpu
