#include "selftest/selftest.h"

#include <cmath>
#include "backends/backends.h"
#include "backends/cpu/instruction_sets.h"
#include "command.h"
#include "console.h"
#include "core/text.h"
#include "machine.h"
#include "selftest.h"

namespace morphogen::cli {
namespace {

using WriteText = std::function<void(const std::string&)>;

/// Returns whether all was well.
bool report_on(const BackendChoice& choice, const std::string& variant, bool lists_stages,
               const WriteText& write) {
  const auto backend = make_backend(choice);
  std::optional<double> miss;
  const std::vector<Finding> findings = test_backend(*backend, miss);
  bool passed = true;
  int64_t values = 0;
  std::string details;
  for (const Finding& finding : findings) {
    passed = passed && finding.problem.empty();
    values += finding.values;
    if (!finding.problem.empty())
      details += "  FAILED  " + finding.stage + ": " + finding.problem + "\n";
    else if (lists_stages)
      details +=
          "  ok      " + finding.stage + " (" + std::to_string(finding.values) + " values)\n";
  }
  if (miss)
    details += "  The worst sum missed a whole number by " +
               text_of(std::ceil(1000 * *miss) / 1000) + "; 0.25 would end a render.\n";
  write((passed ? "ok      " : "FAILED  ") + backend->description() + variant + ": " +
        std::to_string(findings.size()) + " checks of " + std::to_string(values) + " values\n" +
        details);
  return passed;
}

std::string untested_in(const CudaInventory& inventory) {
  std::string names;
  const auto add = [&](const std::string& name) { names += (names.empty() ? "" : "; ") + name; };
  if (inventory.problem) add("cuda, as " + inventory.problem->cause);
  for (const CudaDevice& device : inventory.devices) {
    if (device.problem)
      add("cuda device " + std::to_string(device.index) + ", as " + device.problem->cause);
  }
  if (!inventory.problem && !inventory.has_cufft) add("cuda's FFT, as cuFFT was not found");
  if (!inventory.problem && cuda_is_emulated()) add("cuda on a real card");
  return names.empty() ? "none" : names;
}

int run_selftest(const Arguments& arguments) {
  if (!write_selftest(arguments.is_on("stages"), print))
    throw Error("selftest: a back end differs from the reference; please report this output");
  return 0;
}

}  // namespace

bool write_selftest(bool lists_stages, const WriteText& write) {
  const CudaInventory inventory = list_cuda_devices(true);
  write(describe_machine(inventory) + "\n");
  bool passed = true;
  const auto test = [&](const BackendChoice& choice, const std::string& variant) {
    passed = report_on(choice, variant, lists_stages, write) && passed;
  };
  for (const std::string& name : cpu::InstructionSet::names())
    test({.kind = BackendKind::cpu, .instruction_set = name}, "");
  for (const CudaDevice& device : inventory.devices) {
    if (device.problem) continue;
    test({BackendKind::cuda, device.index, Convolution::direct}, ", direct");
    if (inventory.has_cufft) test({BackendKind::cuda, device.index, Convolution::fft}, ", FFT");
  }
  write(std::string(passed ? "\nThese all agree with the reference.\n" : "\n") +
        "Back ends not tested: " + untested_in(inventory) + ".\n");
  return passed;
}

Command selftest_command() {
  Parameter stages{"stages", ValueType::toggle, "", "Also list the stages that pass", {}, "off"};
  stages.role = Parameter::Role::run;
  return {"selftest",
          "Check every stage of every usable back end against the reference",
          "morphogen selftest",
          Command::Inputs::none,
          false,
          {stages},
          run_selftest};
}

}  // namespace morphogen::cli
