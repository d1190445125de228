#include "machine.h"

#include "backends/cpu/instruction_sets.h"
#include "core/os/process.h"
#include "core/threads.h"

namespace morphogen::cli {

std::string describe_machine(const CudaInventory& inventory) {
  std::string text = "morphogen " MORPHOGEN_VERSION " on " + system_name() + "\n";
  text += "cpu: " + processor_name() + ", " + std::to_string(thread_count()) + " threads,";
  for (const std::string& name : cpu::InstructionSet::names()) text += " " + name;
  text += "\ncuda: " + (inventory.problem ? std::string("not usable: ") + inventory.problem->what()
                                          : inventory.versions);
  for (const CudaDevice& device : inventory.devices) {
    text +=
        "\n  device " + std::to_string(device.index) + ": " + device.name + ", " + device.details;
    if (device.problem) text += std::string("; not usable: ") + device.problem->what();
  }
  return text + "\n";
}

}  // namespace morphogen::cli
