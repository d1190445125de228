#include "effects/grow.h"

#include "growth_flags.h"
#include "io/pictures.h"
#include "render.h"

namespace morphogen::cli {
namespace {

int run_grow(const Arguments& arguments) {
  GrowthOptions options;
  read_growth_options(arguments, options);
  with_run(arguments,
           [&](const Run& run) { grow(*create_picture(arguments.output), options, run); });
  return 0;
}

}  // namespace

Command grow_command() {
  return {"grow",
          "Grow colour from living pixels",
          "morphogen grow --size 1200x800 -o bloom.png --start '600,400,#d04030' --impasto 1",
          Command::Inputs::none,
          true,
          with_growth_flags({}, {"1, without --start", "0.012", "1", "0"}),
          run_grow};
}

}  // namespace morphogen::cli
