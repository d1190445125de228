#include "program.h"

int main(int argc, char** argv) {
  return morphogen::cli::run_program(argc, argv);
}
