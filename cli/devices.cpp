#include "backends/backends.h"
#include "command.h"
#include "console.h"
#include "machine.h"

namespace morphogen::cli {
namespace {

int run_devices(const Arguments& /*arguments*/) {
  print(describe_machine(list_cuda_devices(true)));
  print("--backend auto takes " + make_backend({})->description() + "\n");
  return 0;
}

}  // namespace

Command devices_command() {
  return {"devices",
          "List the processor and the CUDA devices, or say why none is usable",
          "morphogen devices",
          Command::Inputs::none,
          false,
          {},
          run_devices};
}

}  // namespace morphogen::cli
