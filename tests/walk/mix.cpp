#include "walk/mix.h"

#include <cmath>
#include <map>
#include <set>

#include "core/os/modules.h"
#include "core/text.h"
#include "support/tools.h"

namespace morphogen::test {
namespace {

constexpr int kLongestMixSide = 72;

std::string one_of(const Words& choices, Dice& dice) {
  return choices[dice.between(0, static_cast<int>(choices.size()) - 1)];
}

/// For the parameters whose form the table does not spell out.
const std::map<std::string, std::string>& examples() {
  static const std::map<std::string, std::string> all{
      {"inks", "#ff48b0 Pink=#ff48b0,Blue=#0078bf white white,#ffe800,black"},
      {"dot-gain", "20 -10% 10,20 5,10,15,20"},
      {"levels", "auto auto 0.1:0.8 0:0.5"},
      {"crop", "0,0,50%,100% 25%,25%,50%,70% 1,1,4,3 face"},
      {"focus", "0,0 0.5,0 1,0.8 face"},
      {"grey", "1,0,0 0.2,0.2,0.6 2,-1,0"},
      {"guide", "map.png"},
      {"form", "map.png map.png auto none"},
      {"curve", "press.csv"},
      {"profile", "press.icc wide.icc"},
      {"panels", "2x1 1x2 3x2 none"},
      {"inner", "2 1.5,3 0.2mm"},
      {"outer", "5 6,3 0.5mm,0.3mm"},
      {"start", "0,0 1,1,#d04030 9,5"},
      {"grow start", "0,0 1,1,#d04030 map.png text:O"},
      {"scales", "1 3 100,30 60,20,9"},
      {"pattern start", "map.png text:a<b shape.svg"},
      {"palette", "#102030,#f0e0c0 black map.png"},
      {"margin", "1 2 3 0.1mm 0.5pt 12"},
      {"frames", "0 1:2 2: :1"},
      {"font", "DejaVuSerif-Bold DejaVuSansMono"},
      {"layer",
       "command=pattern&ink=#d04030 command=fill&mask=text:A%&blend=knockout "
       "command=halftone&input=map.png&inks=Blue=#0078bf&place=10%,2,50%,60% "
       "command=grow&mask=x:0:1*oval:1:0&blend=overprint "
       "command=react&iterations=40&cell=1&start=text:O&hold=true&blend=overprint"},
      {"follow", "0 0 1 2"},
      {"sound", "song.au"},
      {"fps", "12 30000/1001 0.5"}};
  return all;
}

std::string any_number(const Parameter& parameter, Dice& dice) {
  constexpr double kWidestSpan = 1000;
  Bounds range = parameter.usual.value_or(parameter.bounds.value_or(Bounds{1, 8}));
  if (!parameter.usual && range.greatest - range.least > kWidestSpan)
    range.greatest = range.least + 4;
  const double value = dice.one_in(8)   ? range.least
                       : dice.one_in(8) ? range.greatest
                                        : dice.real(range.least, range.greatest);
  return text_of(parameter.type == ValueType::integer ? std::round(value) : value);
}

void save_clip(const std::string& name, Size size, Dice& dice) {
  std::string bytes = "YUV4MPEG2 W" + text_of(size.width) + " H" + text_of(size.height) +
                      " F25:1 Ip A" + (dice.one_in(6) ? "4:3" : "1:1") + " C444\n";
  const Picture scene = busy_picture({size.width + 4, 3 * size.height}, 1, 8, 1);
  for (int frame = 0; frame < 4; ++frame) {
    const Picture planes = scene.cropped({{frame, frame + size.width}, {0, 3 * size.height}});
    bytes += "FRAME\n" + std::string(planes.bytes.begin(), planes.bytes.end());
  }
  write_file(name, bytes);
}

std::string any_input(Dice& dice) {
  const Size size = dice.size(kLongestMixSide);
  save_picture(busy_picture(size, 3, 8, 4), "map.png");
  std::string name =
      one_of(words("in.png in.png in.png in.tif in.jpg in.gif in.y4m in.y4m in/%d.png in"), dice);
  const int channels = name == "in.jpg" ? 3 : dice.between(1, 4);
  const int depth = name != "in.jpg" && name != "in.gif" && dice.one_in(4) ? 16 : 8;
  if (name == "in.y4m") {
    save_clip(name, size, dice);
  } else if (name.starts_with("in.")) {
    save_picture(busy_picture(size, channels, depth, 2), name);
  } else {
    std::filesystem::create_directory("in");
    const Picture scene = busy_picture({size.width + 3, size.height}, channels, depth, 3);
    for (int i = 0; i < 3; ++i)
      save_picture(scene.cropped({{i, i + size.width}, {0, size.height}}),
                   "in/" + text_of(i) + ".png");
  }
  return name;
}

std::string any_output(bool moves, Dice& dice) {
  if (moves == dice.one_in(24))
    return "o" + one_of(words(".png .png .png .tif .tif .jpg .svg .pdf .gif"), dice);
  if (dice.one_in(6)) return "o" + one_of(words(".mp4 .mkv .mov .webm .avi"), dice);
  return one_of(words("o.y4m o.y4m o.gif %d.png %d.png %02d.tif %d.svg o/"), dice);
}

/// The sanitised builds have no lettering or SVGs; and no networks, which would be slow there.
bool can_be_drawn(const std::string& flag) {
  const auto lacks = [&](const char* word, const char* module) {
    return flag.find(word) != flag.npos && find_module(module).empty();
  };
  return !lacks("text:", "libmorphogen_lettering.so") &&
         !lacks("DejaVu", "libmorphogen_lettering.so") && !lacks(".svg", "libmorphogen_svg.so") &&
         !lacks("=face", "networks") && !lacks("form=auto", "networks") &&
         !lacks("background=", "networks");
}

}  // namespace

std::string any_value(const Parameter& parameter, Dice& dice) {
  const std::string kind = parameter.name != "start"                    ? ""
                           : parameter.type == ValueType::file          ? "pattern "
                           : parameter.placeholder.ends_with("PICTURE") ? "grow "
                                                                        : "";
  if (const auto found = examples().find(kind + parameter.name); found != examples().end())
    return one_of(words(found->second), dice);
  if (!parameter.choices.empty() && (parameter.type == ValueType::choice || dice.one_in(4)))
    return one_of(parameter.choices, dice);
  switch (parameter.type) {
    case ValueType::toggle:
      return "true";
    case ValueType::integer:
    case ValueType::number:
      return any_number(parameter, dice);
    case ValueType::length:
      return any_number(parameter, dice) + (dice.one_in(5) ? "pt" : "");
    case ValueType::field: {
      if (parameter.name == "angle" && dice.one_in(4))
        return one_of(words("around:0.3,0.6 from:0,1"), dice);
      const std::string from = any_number(parameter, dice);
      const std::string to = any_number(parameter, dice);
      // The sanitised builds have no networks, which would be slow there.
      if (dice.one_in(24) && !find_module("networks").empty())
        return one_of(words("subject: face: features:"), dice) + from + ":" + to;
      if (dice.one_in(12))
        return one_of({"sound:" + from + ":" + to, "sound:" + from + ":" + to + ":100-900",
                       "t:0s=" + from + ",0.1s=" + to, "reveal:0.3,0.6:0:3*" + to},
                      dice);
      return dice.one_in(2)
                 ? from
                 : one_of(
                       words(
                           "x: y: map.png: shape.svg: oval:1:1*x: radial: oval: tone: detail: t:"),
                       dice) +
                       from + ":" + to;
    }
    case ValueType::colour:
      return one_of(words("black white #204080 #fec #d04030 #8a9"), dice);
    case ValueType::size: {
      const Size size = dice.size(kLongestMixSide);
      return dice.one_in(12) ? "0.2x0.15in" : text_of(size);
    }
    default:
      return "";
  }
}

bool is_drawn(const Parameter& parameter) {
  static const std::set<std::string> given{"region",      "shard", "config",
                                           "save-config", "input", "allow"};
  return !given.contains(parameter.name) &&
         find_parameter(hardware_parameters(), parameter.name) == nullptr &&
         find_parameter(budget_parameters(), parameter.name) == nullptr;
}

void Mix::save_named_files(Size map) {
  save_picture(busy_picture(map, 3, 8, 4), "map.png");
  write_file("shape.svg",
             "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 8 6'><circle cx='4' cy='3' "
             "r='2'/></svg>");
  // Sun's format: a header, and here a fifth of a second of bytes that swell.
  std::string song(".snd\0\0\0\x18\xff\xff\xff\xff\0\0\0\x02\0\0\x1f\x40\0\0\0\x01", 24);
  for (int i = 0; i < 1600; ++i) song += static_cast<char>((i / 8 % 2 * 2 - 1) * i / 16);
  write_file("song.au", song);
  write_file("press.csv", "sent,measured\n25,38\n50,68\n75,88\n");
}

Mix Mix::drawn(Dice& dice) {
  save_named_files({13, 9});
  Mix mix{
      &effect_command(one_of(words("halftone halftone halftone halftone paint paint pattern "
                                   "pattern grow grow react react multiscale fill compose compose"),
                             dice))};
  if (dice.one_in(10))
    mix.command =
        &effect_commands()[dice.between(0, static_cast<int>(effect_commands().size()) - 1)];
  if (mix.command->reads == Reads::picture ||
      (mix.command->reads == Reads::picture_or_nothing && dice.one_in(2)))
    mix.input = any_input(dice);
  const std::vector<Parameter>& parameters = mix.command->parameters;
  const auto draw = [&](const Parameter& parameter) {
    if (!is_drawn(parameter) || (!parameter.repeatable && mix.has(parameter.name))) return;
    if (const std::string value = any_value(parameter, dice);
        can_be_drawn(parameter.name + "=" + value))
      mix.flags.emplace_back(parameter.name, value);
  };
  if (mix.input.empty() || dice.one_in(2)) draw(*find_parameter(parameters, "size"));
  for (int count = dice.between(0, 7); count > 0; --count)
    draw(parameters[dice.between(0, static_cast<int>(parameters.size()) - 1)]);
  if (mix.command->name == "compose") {
    mix.flags.emplace_back("layer", mix.input.empty() ? "command=fill&ink=#ffe800"
                                    : dice.one_in(3)  ? "command=paint"
                                                      : "command=halftone");
    for (int count = dice.between(1, 2); count > 0; --count)
      draw(*find_parameter(parameters, "layer"));
  }
  // Thousands of steps on a full grid would take the reference too long.
  if (mix.command->name == "react" || mix.command->name == "multiscale") {
    std::erase_if(mix.flags, [](const auto& flag) { return flag.first == "iterations"; });
    mix.flags.emplace_back("iterations",
                           text_of(dice.between(1, mix.command->name == "react" ? 150 : 6)));
    if (!mix.has("cell")) mix.flags.emplace_back("cell", "1");
  }
  const bool has_frames = mix.input == "in.y4m" || mix.input == "in" || mix.input == "in/%d.png";
  // Most flags that are only for a still are left out of a video.
  if (has_frames && !dice.one_in(4)) {
    const std::set<std::string> for_stills{"loop",   "cycle",       "bleed",
                                           "panels", "panel-width", "crop-marks"};
    std::erase_if(mix.flags, [&](const auto& flag) { return for_stills.contains(flag.first); });
  }
  // Most flags that need another are given it.
  for (const auto& [flag, needed] : {std::pair{"loop", "animate"},
                                     {"cycle", "animate"},
                                     {"choke", "underbase"},
                                     {"frames", "animate"},
                                     {"hold", "start"}}) {
    const Parameter* other = find_parameter(parameters, needed);
    if (mix.has(flag) && other != nullptr && !(has_frames && other->name == "animate") &&
        !dice.one_in(6))
      draw(*other);
  }
  const auto listens = [](const auto& flag) { return flag.second.starts_with("sound:"); };
  if (std::ranges::any_of(mix.flags, listens)) draw(*find_parameter(parameters, "sound"));
  if (mix.has("pen") && !mix.has("centerlines") && !dice.one_in(6))
    mix.command->name == "halftone" ? static_cast<void>(mix.flags.emplace_back("rule", "pen"))
                                    : draw(*find_parameter(parameters, "centerlines"));
  if (mix.has("profile")) {
    tool("vips icc_transform map.png inks.tif cmyk");
    tool("convert inks.tif press.icc");
    tool("vips icc_transform map.png wide.tif p3");
    tool("convert wide.tif wide.icc");
  }
  mix.output = any_output(mix.has("animate") || mix.has("sound") || has_frames, dice);
  const bool has_shades = mix.has("palette") || mix.has("impasto") || mix.has("height-map") ||
                          find_parameter(parameters, "centerlines") == nullptr;
  if (has_shades && mix.output.ends_with(".svg") && !dice.one_in(6))
    mix.output.replace(mix.output.size() - 3, 3, "pdf");
  if (mix.has("centerlines") && mix.output.starts_with("o.") && !dice.one_in(6))
    mix.output = mix.has("animate") || mix.input == "in.y4m" ? "%d.svg" : "o.svg";
  return mix;
}

bool Mix::has(const std::string& flag) const {
  return std::ranges::any_of(flags, [&](const auto& given) { return given.first == flag; });
}

Mix Mix::with(const Flags& more) const {
  Mix mix = *this;
  mix.flags.insert(mix.flags.end(), more.begin(), more.end());
  return mix;
}

std::string Mix::line() const {
  std::string text = command->name + " " + input + " -o " + output;
  for (const auto& [name, value] : flags) text += " --" + name + "=" + value;
  return text;
}

}  // namespace morphogen::test
