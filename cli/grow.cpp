#include "growth_flags.h"
#include "render.h"

namespace morphogen::cli {
namespace {

Effect read_grow(const Arguments& arguments) {
  GrowthOptions options;
  read_growth_options(arguments, options);
  return grow_effect(options);
}

}  // namespace

Command grow_command() {
  return {"grow",
          "Grow colour from living pixels",
          "morphogen grow --size 1200x800 -o bloom.png --start '600,400,#d04030' --impasto 1",
          Command::Inputs::none,
          true,
          with_growth_flags({}, {"1, without --start", "0.012", "1", "0"}, false),
          nullptr,
          read_grow};
}

}  // namespace morphogen::cli
