// morphogen-emulated: the whole program, with the CUDA back end on the emulator. The variable
// MORPHOGEN_EMULATOR holds settings for it.
#include <cstdlib>

#include "backends/backends.h"
#include "emulator.h"
#include "program.h"

int main(int argc, char** argv) {
  const char* settings = std::getenv("MORPHOGEN_EMULATOR");
  emulator::reset(emulator::parse_settings(settings != nullptr ? settings : ""));
  morphogen::substitute_cuda_module(morphogen_cuda_module());
  return morphogen::cli::run_program(argc, argv);
}
