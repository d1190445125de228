// morphogen-emulated: the whole program, with the CUDA back end on the emulator. The variable
// MORPHOGEN_EMULATOR holds settings for it; if they skip any kernels, it prints the counts. With
// MORPHOGEN_REHEARSAL set, `bench` takes the emulator for a card, so that benchmarks/on-card can be
// tried; its times then mean nothing.
#include <cstdlib>
#include <iostream>

#include "backends/backends.h"
#include "emulator.h"
#include "program.h"

int main(int argc, char** argv) {
  const char* settings = std::getenv("MORPHOGEN_EMULATOR");
  const emulator::Settings chosen = emulator::parse_settings(settings != nullptr ? settings : "");
  emulator::reset(chosen);
  static morphogen::CudaModule module = *morphogen_cuda_module();
  module.emulated = std::getenv("MORPHOGEN_REHEARSAL") == nullptr;
  morphogen::substitute_cuda_module(&module);
  const int status = morphogen::cli::run_program(argc, argv);
  if (chosen.skipped.empty()) return status;
  const emulator::Counts counts = emulator::counts();
  std::cerr << counts.launches << " launches, " << counts.small_launches << " of them small; "
            << static_cast<double>(counts.bytes_up) / 1e6 << " MB up, "
            << static_cast<double>(counts.bytes_down) / 1e6 << " MB down\n";
  return status;
}
