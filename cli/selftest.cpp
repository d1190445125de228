#include "selftest/selftest.h"

#include <cmath>
#include "backends/backends.h"
#include "backends/cpu/instruction_sets.h"
#include "command.h"
#include "console.h"
#include "core/text.h"
#include "machine.h"

namespace morphogen::cli {
namespace {

/// Returns whether all was well.
bool report_on(const BackendChoice& choice, const std::string& variant) {
  const auto backend = make_backend(choice);
  print("\n" + backend->description() + variant + "\n");
  bool passed = true;
  std::optional<double> miss;
  for (const Finding& finding : test_backend(*backend, miss)) {
    passed = passed && finding.problem.empty();
    print(finding.problem.empty()
              ? "  ok      " + finding.stage + " (" + std::to_string(finding.values) + " values)\n"
              : "  FAILED  " + finding.stage + ": " + finding.problem + "\n");
  }
  if (miss)
    print("  The worst sum missed a whole number by " + text_of(std::ceil(1000 * *miss) / 1000) +
          "; 0.25 would end a render.\n");
  return passed;
}

int run_selftest(const Arguments& /*arguments*/) {
  const CudaInventory inventory = list_cuda_devices(true);
  print(describe_machine(inventory));
  int failed = 0;
  for (const std::string& name : cpu::InstructionSet::names()) {
    failed += report_on({.kind = BackendKind::cpu, .instruction_set = name}, "") ? 0 : 1;
  }
  for (const CudaDevice& device : inventory.devices) {
    if (device.problem) continue;
    failed += report_on({BackendKind::cuda, device.index, Convolution::direct}, ", direct") ? 0 : 1;
    failed += report_on({BackendKind::cuda, device.index, Convolution::fft}, ", FFT") ? 0 : 1;
  }
  if (failed > 0)
    throw Error("selftest: a back end differs from the reference; please report this output");
  print("\nEvery back end agrees with the reference.\n");
  return 0;
}

}  // namespace

Command selftest_command() {
  return {"selftest",
          "Check every stage of every usable back end against the reference",
          "morphogen selftest",
          Command::Inputs::none,
          false,
          {},
          run_selftest};
}

}  // namespace morphogen::cli
