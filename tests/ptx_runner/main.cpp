// morphogen-ptx: the whole program, with nvcc's own host code and its PTX on the runner.
// MORPHOGEN_PTX names other PTX to run, and MORPHOGEN_PTX_COUNTS a file for the counts.
#include <malloc.h>
#include <cstdlib>
#include <fstream>
#include <iostream>

#include "backends/backends.h"
#include "emulator.h"
#include "program.h"
#include "runtime.h"

int main(int argc, char** argv) {
  // Every launch takes megabytes of registers, which are not to go back to the system each time.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  const char* other = std::getenv("MORPHOGEN_PTX");
  try {
    ptx::load(other != nullptr ? other : MORPHOGEN_PTX_FILE);
  } catch (const std::exception& error) {
    std::cerr << "morphogen: " << error.what() << "\n";
    return 1;
  }
  emulator::reset({.pageable_copies = true});
  static morphogen::CudaModule module = *morphogen_cuda_module();
  module.emulated = true;
  morphogen::substitute_cuda_module(&module);
  const int status = morphogen::cli::run_program(argc, argv);
  if (const char* path = std::getenv("MORPHOGEN_PTX_COUNTS")) {
    std::ofstream file(path);
    ptx::report(file);
  }
  return status;
}
