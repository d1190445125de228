#include "growth_flags.h"

#include "effects/growing.h"
#include "render.h"
#include "values.h"

namespace morphogen::cli {
namespace {

StartOption parse_start(const std::string& text) {
  const std::vector<std::string> parts = split_at_commas(text);
  if (parts.size() < 2 || parts.size() > 3) reject(text, "X,Y or X,Y,#rrggbb");
  StartOption start{parse_integer(parts[0]), parse_integer(parts[1])};
  if (parts.size() == 3) start.colour = parse_colour(parts[2]);
  return start;
}

}  // namespace

std::vector<Flag> with_growth_flags(std::vector<Flag> own, const GrowthDefaults& defaults,
                                    bool reads_picture) {
  own.insert(
      own.end(),
      {{"start", "X,Y[,COLOUR]", "A living pixel, counted from the top left; may be repeated",
        "none", Flag::Role::look, true},
       {"starts", "N", "Living pixels at random places", defaults.starts},
       {"inherit", "MODE", "average, or random for one living neighbour's colour", "average"},
       {"mutation", "FIELD", "The most that a channel changes at a birth, 0 to 1",
        defaults.mutation},
       {"crowding", "K", "Mutation grows as the living neighbours to this power, -4 to 4", "0"},
       {"speed", "FIELD", "A pixel's relative chance of being taken; 0 is taken last",
        defaults.speed},
       {"impasto", "H", "The relative height of the paint's relief; 0 is off", defaults.impasto},
       {"light", "DEG", "Where the light on it comes from, in degrees", "135, the upper left"},
       {"wrap", "", "Grow across the edges, for a tile that repeats", "off"},
       {"grown", "SHARE", "Stop once this share of the pixels is alive, 0 to 1", "1"},
       {"paper", "COLOUR", "Shows through transparency, and where nothing has grown", "#ffffff"},
       {"depth", "BITS", "1, 8 or 16 bits a channel", "8"}});
  return with_shared_flags(own, reads_picture);
}

void read_growth_options(const Arguments& arguments, GrowthOptions& options) {
  options.frame = read_frame(arguments);
  options.start = arguments.all("start", parse_start);
  options.wrap = arguments.is_on("wrap");
  arguments.read("seed", options.seed, parse_seed);
  arguments.read("depth", options.depth, parse_integer);
  arguments.read("starts", options.starts, parse_integer);
  arguments.read(
      "inherit", options.inherit,
      one_of<Inheritance>({{"average", Inheritance::average}, {"random", Inheritance::random}}));
  arguments.read("mutation", options.mutation, parse_field);
  arguments.read("crowding", options.crowding, parse_number);
  arguments.read("speed", options.speed, parse_field);
  arguments.read("impasto", options.impasto, parse_number);
  arguments.read("light", options.light, parse_number);
  arguments.read("grown", options.grown, parse_number);
  arguments.read("paper", options.paper, parse_colour);
  validate(options);
}

}  // namespace morphogen::cli
