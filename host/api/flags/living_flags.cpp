#include "api/flags/flags.h"
#include "core/exact_math.h"
#include "stages/multiscale.h"

namespace morphogen::inline api {
namespace {

std::vector<double> parse_scales(const std::string& text) {
  constexpr double kLargestUsual = 40;
  constexpr double kFinestUsual = 1.6;
  const std::vector<std::string> words = split_at_commas(text);
  std::vector<double> scales(words.size());
  std::ranges::transform(words, scales.begin(), parse_number);
  const double count = scales.size() == 1 ? scales.front() : 0;
  if (count >= 1 && count <= stage::kMostScales && count == std::floor(count)) {
    scales = {kLargestUsual};
    for (int i = 1; i < count; ++i)
      scales.push_back(kLargestUsual * exact::pow(kFinestUsual / kLargestUsual, i / (count - 1)));
    return scales;
  }
  std::ranges::sort(scales, std::greater());
  if (scales.size() < 2 || scales.size() > stage::kMostScales || scales.front() > 128 ||
      scales.back() < 1)
    reject(text, "a count from 1 to 6, or two to six sizes from 1 to 128");
  return scales;
}

std::vector<Colour> parse_ramp(const std::string& text, MapReader& maps) {
  const uint64_t digest = maps.digest();
  std::vector<Colour> colours = parse_palette(text, maps);
  const bool is_from_picture = digest != maps.digest();
  if (is_from_picture)
    std::ranges::stable_sort(colours, {},
                             [](Colour c) { return 2 * c.red + 5 * c.green + c.blue; });
  // A picture that did not fit the budget gave none, and the render will be refused.
  return colours.empty() ? std::vector{kBlackColour} : colours;
}

Parameter living_cell_parameter(Member<std::optional<Length>> member) {
  return declare("cell", member, "Output pixels for each simulated cell")
      .usually(1, 16)
      .by_default("a 512th of the picture");
}

}  // namespace

Parameters react_parameters() {
  return {
      declare("feed", AT(react.feed), "How fast the first chemical is fed in")
          .usually(0.01, 0.09)
          .chief()
          .within(0, 0.25),
      declare("kill", AT(react.kill), "How fast the second, which is drawn, is removed")
          .usually(0.045, 0.07)
          .chief()
          .within(0, 0.25),
      declare("iterations", AT(react.iterations), "Steps of the reaction")
          .usually(100, 20000)
          .chief()
          .within(1, 10'000'000),
      living_cell_parameter(AT(react.cell)),
      declare("starts", AT(react.starts), "Patches at random places, from which it grows")
          .usually(1, 500)
          .chief()
          .within(0, 10'000'000)
          .by_default("one for each 1000 cells, without --start"),
      declare_form("start", ValueType::file, "PICTURE",
                   "Grow from where this is darker than mid-grey",
                   [](Settings& s, Text path) { s.react.start = s.maps->read_drawing(path); })
          .by_default("none"),
      declare("scale", AT(react.scale),
              "A factor on the pattern's size, whose values may span 3 to 1")
          .usually(0.6, 3)
          .chief()
          .within(0.25, 50),
      in_degrees(declare_field("angle", AT(react.angle),
                               "The direction of its stripes; or around:X,Y or from:X,Y a point",
                               parse_angle))
          .by_default("0")
          .implies({.flag = "anisotropy", .value = "0.8", .is_recorded = true})
          .only({"with an --anisotropy under 1",
                 [](const Situation& s) { return s.settings.react.anisotropy < 1; }}),
      declare("anisotropy", AT(react.anisotropy),
              "Lower values hold the stripes more strictly to that direction")
          .within(0.5, 1)
          .shown_as("S"),
      declare("wrap", AT(react.wrap), "Make a tile that repeats without a seam")};
}

Parameters multiscale_parameters() {
  Parameter scales =
      declare_form("scales", ValueType::text, "N|SIZE,...",
                   "How many scales compete, up to 6; or their sizes, in 512ths of the picture",
                   [](Settings& s, Text text) { s.multiscale.scales = parse_scales(text); })
          .chief();
  scales.default_text = "40,13,4.5,1.6";
  return {
      scales,
      declare("symmetry", AT(multiscale.symmetry), "It repeats so many times about the middle")
          .usually(1, 12)
          .chief()
          .within(1, 64),
      declare("iterations", AT(multiscale.iterations), "Steps of the base picture")
          .usually(10, 400)
          .chief()
          .within(1, 1'000'000),
      living_cell_parameter(AT(multiscale.cell)),
      declare("bias", AT(multiscale.bias),
              "Pushes it towards the palette's first colour, or its last")
          .chief()
          .within(-1, 1),
      declare_form("start", ValueType::file, "PICTURE", "Start from this picture's tones",
                   [](Settings& s, Text path) { s.multiscale.start = s.maps->read_drawing(path); })
          .by_default("noise"),
      declare("wrap", AT(multiscale.wrap), "Make a tile that repeats without a seam")};
}

Parameters relief_parameters(bool is_always_shaded) {
  const Condition coloured{"without --height-map",
                           [](const Situation& s) { return !s.settings.relief.height_map; }};
  const Field usual = Field::constant(is_always_shaded ? 1 : 0);
  return {declare_form(
              "palette", ValueType::text, "COLOURS|PICTURE",
              "Colours from the lowest ground to the highest; or a picture's, from dark to light",
              [](Settings& s, Text text) { s.relief.palette = parse_ramp(text, *s.maps); })
              .chief()
              .by_default(is_always_shaded ? "sea blue to ivory" : "ink and paper")
              .only(coloured),
          declare("impasto", AT(relief.impasto),
                  "The relative height of its lit relief, where 0 is flat")
              .usually(0, 3)
              .chief()
              .within(0, 10)
              .shown_as("H")
              .defaulting_to(usual.from)
              .only(coloured),
          in_degrees(declare("light", AT(relief.light), "Where the light on it comes from"))
              .shown_as("DEG")
              .only(coloured)
              .only({"with an --impasto above 0",
                     [usual](const Situation& s) {
                       return s.settings.relief.impasto.value_or(usual).greatest() > 0;
                     }}),
          declare("height-map", AT(relief.height_map), "Write the pattern's own values as grey")};
}

}  // namespace morphogen::inline api
