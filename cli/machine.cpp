#include "machine.h"

#include <sys/utsname.h>

#include <fstream>

#include "backends/cpu/instruction_sets.h"
#include "core/threads.h"

namespace morphogen::cli {

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    const size_t colon = line.find(": ");
    if (line.starts_with("model name") && colon != std::string::npos) return line.substr(colon + 2);
  }
  return "an unnamed processor";
}

std::string system_name() {
  utsname names{};
  uname(&names);
  return std::string(names.sysname) + " " + names.release + " " + names.machine;
}

std::string describe_machine(const CudaInventory& inventory) {
  std::string text = "morphogen " MORPHOGEN_VERSION " on " + system_name() + "\n";
  text += "cpu: " + processor_name() + ", " + std::to_string(thread_count()) + " threads,";
  for (const std::string& name : cpu::InstructionSet::names()) text += " " + name;
  text += "\ncuda: " +
          (inventory.problem.empty() ? inventory.versions : "not usable: " + inventory.problem);
  for (const CudaDevice& device : inventory.devices) {
    text +=
        "\n  device " + std::to_string(device.index) + ": " + device.name + ", " + device.details;
    if (!device.problem.empty()) text += "; not usable: " + device.problem;
  }
  return text + "\n";
}

}  // namespace morphogen::cli
