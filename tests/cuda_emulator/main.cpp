// morphogen-emulated: the whole program, with the CUDA back end on the emulator. The variable
// MORPHOGEN_EMULATOR holds settings for it. With MORPHOGEN_REHEARSAL set, `bench` takes the
// emulator for a card, so that benchmarks/on-card can be tried; its times then mean nothing.
#include <cstdlib>

#include "backends/backends.h"
#include "emulator.h"
#include "program.h"

int main(int argc, char** argv) {
  const char* settings = std::getenv("MORPHOGEN_EMULATOR");
  emulator::reset(emulator::parse_settings(settings != nullptr ? settings : ""));
  static morphogen::CudaModule module = *morphogen_cuda_module();
  module.emulated = std::getenv("MORPHOGEN_REHEARSAL") == nullptr;
  morphogen::substitute_cuda_module(&module);
  return morphogen::cli::run_program(argc, argv);
}
