#include "render.h"
#include "values.h"

namespace morphogen::cli {
namespace {

Radii parse_radii(const std::string& text) {
  const std::vector<std::string> parts = split_at_commas(text);
  if (parts.size() > 2) reject(text, "one radius, or two as in 6,3");
  return {parse_length(parts.front()), parse_length(parts.back())};
}

PatternOptions read_pattern_options(const Arguments& arguments) {
  PatternOptions options;
  options.frame = read_frame(arguments);
  options.inks = read_inks(arguments);
  options.ring = arguments.is_on("ring");
  options.wrap = arguments.is_on("wrap");
  arguments.read("seed", options.seed, parse_seed);
  arguments.read("depth", options.depth, parse_integer);
  arguments.read("inner", options.inner, parse_radii);
  arguments.read("outer", options.outer, parse_radii);
  arguments.read("inner-bias", options.inner_bias, parse_field);
  arguments.read("outer-bias", options.outer_bias, parse_field);
  arguments.read("scale", options.scale, parse_field);
  arguments.read("rotate", options.rotate, parse_field);
  arguments.read("start", options.start, read_map);
  arguments.read("iterations", options.iterations, parse_integer);
  arguments.read("lattice", options.lattice,
                 one_of<LatticeKind>({{"square", LatticeKind::square},
                                      {"hex", LatticeKind::hex},
                                      {"random", LatticeKind::random}}));
  arguments.read("lattice-angle", options.lattice_angle, parse_number);
  arguments.read("mask-samples", options.mask_samples, parse_integer);
  arguments.read("cell", options.cell, parse_length);
  return options;
}

Effect read_pattern(const Arguments& arguments) {
  return pattern_effect(read_pattern_options(arguments));
}

}  // namespace

Command pattern_command() {
  return {
      "pattern",
      "Make a Turing pattern from two neighbourhoods",
      "morphogen pattern --size 1200x800 -o stripes.png --inner 3,6 --outer 12,6 --rotate x:0:180",
      Command::Inputs::none,
      true,
      with_shared_flags(
          with_ink_flags({
              {"inner", "RX[,RY]", "Radii of the inner ellipse, in pixels or with a unit", "3"},
              {"outer", "RX[,RY]", "Radii of the outer ellipse, likewise", "6"},
              {"ring", "", "Leave the inner ellipse out of the outer", "off"},
              {"inner-bias", "FIELD", "Added to the inner mean, -1 to 1", "0"},
              {"outer-bias", "FIELD", "Added to the outer mean, -1 to 1", "0"},
              {"scale", "FIELD", "A factor on all the radii", "1"},
              {"rotate", "FIELD", "Turns both ellipses, in degrees", "0"},
              {"start", "PICTURE", "Start alive where this is lighter than mid-grey", "noise"},
              {"iterations", "N", "Steps of the rule", "30"},
              {"wrap", "", "Make a tile that repeats without a seam", "off"},
              {"lattice", "NAME", "Where the cells lie: square, hex or random", "square"},
              {"lattice-angle", "DEG", "Turns the lattice, in degrees", "0"},
              {"mask-samples", "N", "A mask takes N x N samples in each cell, 1 to 64", "16"},
              {"cell", "LENGTH", "Output pixels for each simulated cell",
               "outer radius / 12, at least 1"},
          }),
          false),
      nullptr,
      read_pattern};
}

}  // namespace morphogen::cli
