#include "api/flags/flags.h"
#include "core/exact_math.h"
#include "models/models.h"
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

Parameter living_cell_parameter(Member<std::optional<Length>> member) {
  return declare("cell", member, "Output pixels for each simulated cell")
      .usually(1, 16)
      .by_default("a 512th of the picture; finer with --hold or a photograph");
}

Parameters react_parameters() {
  using Own = ReactOptions;
  return {
      declare("feed", OWN(feed), "How fast the first chemical is fed in")
          .usually(0.01, 0.09)
          .chief()
          .within(0, 0.25),
      declare("kill", OWN(kill), "How fast the second, which is drawn, is removed")
          .usually(0.045, 0.07)
          .chief()
          .within(0, 0.25),
      declare("iterations", OWN(iterations), "Steps of the reaction")
          .usually(100, 20000)
          .chief()
          .within(1, 10'000'000)
          .by_default("6000; 4300 with --hold, and 1200 over a photograph"),
      living_cell_parameter(OWN(cell)),
      declare("starts", OWN(starts), "Patches at random places, from which it grows")
          .usually(1, 500)
          .chief()
          .within(0, 10'000'000)
          .by_default("one for each 1000 cells, without --start"),
      declare_form(
          "start", ValueType::file, "PICTURE", "Grow from where this is darker than mid-grey",
          [](Settings& s, Text path) { s.own<ReactOptions>().start = read_pattern_start(s, path); })
          .by_default("none"),
      hold_parameter([](Settings& s) {
        return Field{Field::Kind::map, 1, 0, s.own<ReactOptions>().start};
      }),
      declare("scale", OWN(scale), "A factor on the pattern's size, whose values may span 3 to 1")
          .usually(0.6, 3)
          .chief()
          .within(0.25, 50),
      in_degrees(declare_field("angle", OWN(angle),
                               "The direction of its stripes; or around:X,Y or from:X,Y a point",
                               parse_angle))
          .by_default("0")
          .implies({.flag = "anisotropy", .value = "0.8", .is_recorded = true})
          .only({"with an --anisotropy under 1",
                 [](const Situation& s) { return s.settings.own<ReactOptions>().anisotropy < 1; }}),
      declare("anisotropy", OWN(anisotropy),
              "Lower values hold the stripes more strictly to that direction")
          .within(0.5, 1)
          .shown_as("S"),
      declare("wrap", AT(common.wrap), "Make a tile that repeats without a seam"),
      cycle_parameter()};
}

Parameters multiscale_parameters() {
  using Own = MultiscaleOptions;
  Parameter scales =
      declare_form(
          "scales", ValueType::text, "N|SIZE,...",
          "How many scales compete, up to 6; or their sizes, in 512ths of the picture",
          [](Settings& s, Text text) { s.own<MultiscaleOptions>().scales = parse_scales(text); })
          .chief();
  scales.default_text = "40,13,4.5,1.6";
  return {scales,
          declare("symmetry", OWN(symmetry), "It repeats so many times about the middle")
              .usually(1, 12)
              .chief()
              .within(1, 64),
          declare("iterations", OWN(iterations), "Steps of the base picture")
              .usually(10, 400)
              .chief()
              .within(1, 1'000'000)
              .by_default("150; 60 over a photograph"),
          living_cell_parameter(OWN(cell)),
          declare("bias", OWN(bias), "Pushes it towards the palette's first colour, or its last")
              .chief()
              .within(-1, 1),
          declare_form("start", ValueType::file, "PICTURE", "Start from this picture's tones",
                       [](Settings& s, Text path) {
                         s.own<MultiscaleOptions>().start = read_pattern_start(s, path);
                       })
              .by_default("noise"),
          declare("wrap", AT(common.wrap), "Make a tile that repeats without a seam"),
          cycle_parameter()};
}

}  // namespace

EffectCommand react_command() {
  return completed(
      {"react", "Grow coral, cells and mazes by Gray-Scott reaction and diffusion",
       "morphogen react --size 1200x800 -o coral.png --preset coral", Reads::picture_or_nothing,
       joined({about("The reaction", react_parameters()), pattern_finish_parameters()}),
       [](const Settings& s) { return react_effect(s.options<ReactOptions>()); }});
}

EffectCommand multiscale_command() {
  return completed(
      {"multiscale", "Make nested, diatom-like forms from Turing patterns at several scales",
       "morphogen multiscale --size 1200x1200 -o diatom.png --symmetry 6",
       Reads::picture_or_nothing,
       joined({about("The pattern", multiscale_parameters()),
               pattern_finish_parameters("sea blue to ivory")}),
       [](const Settings& s) { return multiscale_effect(s.options<MultiscaleOptions>()); }});
}

}  // namespace morphogen::inline api
