#include "api/table.h"

#include "api/cluster.h"
#include "api/declare.h"
#include "api/presets.h"

namespace morphogen {
namespace {

#define AT MORPHOGEN_MEMBER

using Parameters = std::vector<Parameter>;
using Text = const std::string&;

/// In degrees, either way; a ramp may turn many times.
constexpr double kMostDegrees = 360'000;
constexpr double kMostSteps = 10'000;

Parameters joined(std::initializer_list<Parameters> groups) {
  Parameters all;
  for (const Parameters& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

Parameter in_degrees(Parameter parameter) {
  return std::move(parameter).in("degrees").within(-kMostDegrees, kMostDegrees).usually(-180, 180);
}

Parameters picture_parameters(const std::string& command, bool reads_picture) {
  Parameter preset = declare_form("preset", ValueType::choice, "NAME",
                                  "A built-in look; other flags override it", nullptr);
  preset.choices = preset_names(command);
  return {
      declare_form("size", ValueType::size, "SIZE",
                   reads_picture ? "WxH, Wx or xH in pixels, or physical: 60x40cm, 24x36in"
                                 : "WxH in pixels, or physical: 60x40cm, 24x36in",
                   [](Settings& s, Text text) { s.picture.layout = parse_size(text); })
          .chief()
          .by_default(reads_picture ? "the input's" : "none; it is needed"),
      declare("dpi", AT(picture.layout.dpi), "Dots per inch, for the file and for physical lengths")
          .usually(72, 1200)
          .within(kLeastDpi, kGreatestDpi)
          .by_default(reads_picture ? "the input's, keeping its physical size; else 300" : "300"),
      declare_form("region", ValueType::text, "X,Y,W,H|all", "Render only this part of the output",
                   [](Settings& s, Text text) { s.picture.layout.region = parse_region(text); })
          .in("pixels")
          .by_default("all"),
      declare("seed", AT(picture.seed), "Picks the noise; the same seed gives the same pixels")
          .usually(0, 99)
          .chief(),
      std::move(preset).by_default("none"),
      declare_choice("depth", AT(picture.depth), "1 (two-level), 8 or 16 bits a channel",
                     {{"1", 1}, {"8", 8}, {"16", 16}})
          .shown_as("BITS")};
}

Parameter paper_parameter(std::string summary, void (*set)(Settings&, Text)) {
  Parameter paper =
      declare_form("paper", ValueType::colour, "COLOUR|none", std::move(summary), set).chief();
  paper.default_text = "#ffffff";
  paper.choices = {"none"};
  return paper;
}

Parameters finishing_parameters() {
  return {
      declare("ink", AT(finishing.inks.ink), "The colour of black in a grey result").chief(),
      paper_parameter("The colour of white in a grey result, or under spot inks",
                      [](Settings& s, Text text) { s.finishing.inks.paper = parse_paper(text); }),
      declare("min-mark", AT(finishing.min_mark),
              "No speck of ink or of paper is smaller than a disc this wide")
          .usually(0, 24)
          .by_default("any size"),
      declare("centerlines", AT(finishing.centerlines),
              "Write strokes along the middle of each mark, for a pen, to an SVG or a PDF"),
      declare("pen", AT(finishing.pen), "The width of those strokes")
          .usually(0.5, 24)
          .by_default("follows the marks")};
}

Parameters press_parameters() {
  Parameter limit = declare("ink-limit", AT(halftone.ink_limit),
                            "The most ink in one place, for cmyk and spot inks")
                        .usually(100, 400)
                        .within(1, 800)
                        .shown_as("PERCENT")
                        .by_default("none");
  limit.apply = [number = limit.apply](Settings& s, Text text) {
    return number(s, text_of(parse_percentage(text)));
  };
  return {declare_form("inks", ValueType::text, "[NAME=]COLOUR,...",
                       "Separate the picture into one to eight spot inks, in the order of printing",
                       [](Settings& s, Text text) {
                         s.finishing.inks.spots = parse_inks(text);
                         s.job.spot_inks = static_cast<int>(s.finishing.inks.spots.size());
                       })
              .chief()
              .by_default("none"),
          declare_form(
              "dot-gain", ValueType::text, "PERCENT[,...]",
              "Compensate for ink that spreads by this much at mid-grey; one for all inks, or each",
              [](Settings& s, Text text) { s.halftone.curves = parse_dot_gains(text); })
              .by_default("0"),
          declare_form(
              "curve", ValueType::file, "FILE",
              "The same from a CSV of coverage sent and measured; may be repeated for each ink",
              [](Settings& s, Text path) {
                for (const NamedCurve& curve : s.maps->read_curves(path))
                  s.measured_curves.push_back(curve);
              })
              .by_default("none")
              .repeated(),
          limit};
}

Parameters halftone_parameters() {
  return {
      declare("radius", AT(halftone.radius),
              "About the width of a mark, in pixels or with a unit: 0.8mm")
          .usually(0.8, 24)
          .chief()
          .by_default("follows the size"),
      declare("ratio", AT(halftone.ratio), "The activator's radius as a share of --radius")
          .within(0.1, 0.9),
      declare("iterations", AT(halftone.iterations), "Steps of the rule")
          .usually(1, 80)
          .within(1, kMostSteps),
      declare("anisotropy", AT(halftone.anisotropy),
              "A mark's width over its length, where 1 is round")
          .chief()
          .within(0.1, 1)
          .shown_as("S"),
      in_degrees(declare_field_or("follow", "angle", AT(halftone.angle),
                                  "Lay marks along the picture's edges, or at this angle")
                     .chief()),
      declare("smooth", AT(halftone.smooth),
              "How far the edges' direction is averaged; more is calmer")
          .usually(0, 16)
          .chief()
          .in("radii")
          .within(0, 32)
          .by_default(text_of(kMarksSmooth) + "; " + text_of(kLinesSmooth) + " for lines"),
      declare("angles", AT(halftone.angles), "Filters in the bank").usually(1, 32).within(1, 180),
      declare_choice("color", AT(halftone.color), "gray, or rgb or cmyk to halftone each channel",
                     {{"gray", ColourMode::gray},
                      {"grey", ColourMode::gray},
                      {"rgb", ColourMode::rgb},
                      {"cmyk", ColourMode::cmyk}})
          .chief()
          .shown_as("MODE"),
      declare_form("profile", ValueType::file, "FILE", "The press's ICC profile, for cmyk",
                   [](Settings& s, Text path) {
                     if (s.halftone.color != ColourMode::cmyk)
                       throw UsageError("it is a press's profile; give --color cmyk too");
                     s.job.decoding.press = read_press_profile(path);
                     s.job.reads.add(path);
                   })
          .by_default("a plain separation"),
      declare("separations", AT(job.separations),
              "Write a plate for each ink: NAME-c, -m, -y and -k, or NAME-1 and so on")
          .of_the_run(),
      declare("linear", AT(halftone.linear),
              "Match coverage to linear light, not to the encoded grey"),
      declare_choice("rule", AT(halftone.rule),
                     "feedback; lines for an engraving; or classic, the published rule",
                     {{"feedback", RuleKind::feedback},
                      {"lines", RuleKind::lines},
                      {"classic", RuleKind::classic}})
          .chief()
          .by_default("feedback; lines with --crosshatch; classic with --weight"),
      declare("crosshatch", AT(halftone.crosshatch),
              "Lines rule: cross the shadows with a second set of lines")
          .chief(),
      declare("hatch-angle", AT(halftone.hatch_angle), "Lines rule: the angle between the two sets")
          .in("degrees")
          .within(20, 160)
          .shown_as("DEG"),
      declare("detail", AT(halftone.detail),
              "Feedback and lines rules: how firmly marks hold to fine detail")
          .chief()
          .within(0, 4),
      declare("weight", AT(halftone.weight), "Classic rule: the inhibitor's weight")
          .within(0, 4)
          .by_default("from the picture"),
      declare("noise", AT(halftone.noise), "Classic rule: the deviation of the noise at each step")
          .within(0, 1),
      declare("wrap", AT(halftone.wrap), "Take the picture as a tile, and keep it seamless"),
      declare("cell", AT(halftone.cell), "Output pixels for each simulated cell")
          .usually(1, 16)
          .by_default("radius / 4, at least 1")};
}

Parameters pattern_parameters() {
  return {
      declare("inner", AT(pattern.inner), "Radii of the inner ellipse, in pixels or with a unit")
          .chief(),
      declare("outer", AT(pattern.outer), "Radii of the outer ellipse, likewise").chief(),
      declare("ring", AT(pattern.ring), "Leave the inner ellipse out of the outer"),
      declare("inner-bias", AT(pattern.inner_bias), "Added to the inner mean")
          .usually(-0.3, 0.3)
          .chief()
          .within(-1, 1),
      declare("outer-bias", AT(pattern.outer_bias), "Added to the outer mean")
          .usually(-0.3, 0.3)
          .within(-1, 1),
      declare("scale", AT(pattern.scale), "A factor on all the radii")
          .usually(0.25, 12)
          .chief()
          .within(0.01, 1000),
      in_degrees(declare("rotate", AT(pattern.rotate), "Turns both ellipses").chief()),
      declare_form("start", ValueType::file, "PICTURE",
                   "Start alive where this is lighter than mid-grey",
                   [](Settings& s, Text path) { s.pattern.start = s.maps->read(path); })
          .by_default("noise"),
      declare("iterations", AT(pattern.iterations), "Steps of the rule")
          .usually(1, 120)
          .within(1, kMostSteps),
      declare("wrap", AT(pattern.wrap), "Make a tile that repeats without a seam"),
      declare_choice("lattice", AT(pattern.lattice), "Where the cells lie: square, hex or random",
                     {{"square", LatticeKind::square},
                      {"hex", LatticeKind::hex},
                      {"random", LatticeKind::random}})
          .chief(),
      in_degrees(declare("lattice-angle", AT(pattern.lattice_angle), "Turns the lattice"))
          .shown_as("DEG"),
      declare("mask-samples", AT(pattern.mask_samples), "A mask takes N x N samples in each cell")
          .within(1, 64),
      declare("cell", AT(pattern.cell), "Output pixels for each simulated cell")
          .usually(1, 16)
          .by_default("outer radius / 12, at least 1")};
}

Parameters paint_parameters() {
  return {
      declare_field_or("edges", "mix", AT(growth.mix),
                       "How much of the picture each new pixel takes")
          .chief()
          .within(0, 1),
      declare("stroke", AT(growth.stroke), "A stroke's usual length, in pixels or with a unit")
          .usually(6, 200)
          .chief()
          .by_default("follows the size"),
      declare_choice("finish", AT(growth.finish),
                     "Enlarged strokes are drawn with a brush, or left soft",
                     {{"brush", PaintFinish::brush}, {"soft", PaintFinish::soft}}),
      declare("canvas", AT(growth.canvas), "How much canvas shows where a brush's paint is thin")
          .chief()
          .within(0, 1)
          .shown_as("SHARE")};
}

Parameters growth_parameters(bool painting) {
  const GrowthDefaults defaults = painting ? kPaintDefaults : kGrowDefaults;
  return {
      declare_form("start", ValueType::text, "X,Y[,COLOUR]",
                   "A living pixel, counted from the top left; may be repeated",
                   [](Settings& s, Text text) { s.growth.start.push_back(parse_start(text)); })
          .by_default("none")
          .repeated(),
      declare("starts", AT(growth.starts), "Living pixels at random places")
          .usually(1, 2000)
          .chief()
          .within(0, 10'000'000)
          .by_default(painting ? "placed by the picture" : "1, without --start"),
      declare_choice("inherit", AT(growth.inherit),
                     "average, or random for one living neighbour's colour",
                     {{"average", Inheritance::average}, {"random", Inheritance::random}})
          .chief()
          .shown_as("MODE"),
      declare("mutation", AT(growth.mutation), "The most that a channel changes at a birth")
          .usually(0, 0.08)
          .chief()
          .within(0, 1)
          .defaulting_to(defaults.mutation),
      declare_form("palette", ValueType::text, "COLOURS|PICTURE",
                   "Keep to these colours and their blends, or to a picture's",
                   [](Settings& s, Text text) { s.growth.palette = parse_palette(text, *s.maps); })
          .chief()
          .by_default("any colour"),
      declare("crowding", AT(growth.crowding),
              "Mutation grows as the living neighbours to this power")
          .within(-4, 4)
          .shown_as("K"),
      declare("speed", AT(growth.speed),
              "A pixel's relative chance of being taken; 0 is taken last")
          .usually(0, 4)
          .within(0, 1e9)
          .by_default(painting ? "along the picture's forms" : "1"),
      declare("impasto", AT(growth.impasto),
              "The relative height of the paint's relief, where 0 is flat")
          .usually(0, 4)
          .chief()
          .within(0, 100)
          .shown_as("H")
          .defaulting_to(defaults.impasto),
      in_degrees(declare("light", AT(growth.light), "Where the light on it comes from").chief())
          .shown_as("DEG"),
      declare("wrap", AT(growth.wrap), "Grow across the edges, for a tile that repeats"),
      declare("grown", AT(growth.grown), "Stop once this share of the pixels is alive")
          .within(0, 1)
          .shown_as("SHARE"),
      paper_parameter("Shows through transparency, and where nothing has grown",
                      [](Settings& s, Text text) {
                        const std::optional<Colour> paper = parse_paper(text);
                        s.growth.paper = paper.value_or(kWhiteColour);
                        s.growth.no_paper = !paper;
                      })};
}

Parameters input_parameters() {
  return {
      declare("keep-alpha", AT(job.keep_alpha),
              "Keep the input's transparency, and do not lay it over the paper"),
      declare("ignore-profile", AT(job.decoding.ignore_profile),
              "Take the input's numbers as sRGB, whatever its ICC profile"),
      declare("coherence", AT(job.coherence), "How firmly a frame holds on to the one before")
          .within(0, 1),
      declare("keyframe", AT(job.keyframe),
              "Frames in each run, by which work is shared and resumed; 0 for one run")
          .usually(0, 1000)
          .within(0, 1e9),
      declare("sequence", AT(job.sequence), "Take a folder as frames, not as unrelated pictures")
          .of_the_run()};
}

Parameters output_parameters() {
  return {declare("quality", AT(job.quality), "For JPEG and video").within(1, 100),
          declare_choice("encoder", AT(job.encoder),
                         "For a video file; auto is VP9 in WebM, and otherwise H.264",
                         {{"auto", VideoEncoder::usual},
                          {"h264", VideoEncoder::h264},
                          {"hevc", VideoEncoder::hevc},
                          {"h265", VideoEncoder::hevc},
                          {"vp9", VideoEncoder::vp9},
                          {"prores", VideoEncoder::prores},
                          {"lossless", VideoEncoder::lossless}})
              .of_the_run(),
          declare_form("config", ValueType::file, "FILE",
                       "A recipe: TOML, or a PNG, TIFF or PDF that morphogen wrote",
                       [](Settings& s, Text path) { s.job.reads.add(path); })
              .by_default("none")
              .of_the_run(),
          declare("save-config", AT(job.save_config), "Write the recipe as TOML")
              .by_default("none")
              .of_the_run(),
          declare("animate", AT(job.animate), "Write this many frames of the convergence or growth")
              .within(1, 1e6)
              .by_default("off")
              .of_the_run(),
          declare_form("frames", ValueType::text, "A:B",
                       "Only the frames with these numbers, both included",
                       [](Settings& s, Text text) { s.job.frames = parse_frames(text); })
              .by_default("all")
              .of_the_run(),
          declare_form("fps", ValueType::text, "RATE",
                       "Frames a second in a video; setting it drops the sound",
                       [](Settings& s, Text text) { s.job.fps = parse_rate(text); })
              .by_default("the input's, else 25")
              .of_the_run(),
          declare("resume", AT(job.resume), "Pass over the frames that an earlier run finished")
              .of_the_run(),
          declare_form("shard", ValueType::text, "I/N|auto",
                       "Do share I, from 0, of N; auto asks MPI or Slurm",
                       [](Settings& s, Text text) { s.job.shard = parse_shard(text); })
              .by_default("all the work")
              .of_the_run()};
}

/// Puts the parameters that all share around the command's own.
EffectCommand completed(EffectCommand command) {
  command.parameters =
      joined({picture_parameters(command.look(), command.reads_picture), command.parameters,
              command.reads_picture ? input_parameters() : Parameters(), output_parameters(),
              hardware_parameters(), budget_parameters()});
  return command;
}

template <class Options>
Options with_picture(Options options, const Settings& settings) {
  static_cast<PictureOptions&>(options) = settings.picture;
  if constexpr (std::is_base_of_v<Finishing, Options>)
    static_cast<Finishing&>(options) = settings.finishing;
  return options;
}

std::vector<InkNames> ink_names(const HalftoneOptions& options) {
  if (options.color == ColourMode::rgb)
    return {
        {"Red", "R", "Cyan", "C"}, {"Green", "G", "Magenta", "M"}, {"Blue", "B", "Yellow", "Y"}};
  std::vector<InkNames> names;
  for (const Ink& ink : inking_of(options.inks, options.planes()).inks) {
    InkNames& own = names.emplace_back(InkNames{ink.name});
    if (ink.name == "Black") own.insert(own.end(), {"K", "Key", "Bk"});
    if (ink.name == "Cyan" || ink.name == "Magenta" || ink.name == "Yellow")
      own.push_back(ink.name.substr(0, 1));
  }
  return names;
}

HalftoneOptions halftone_options(const Settings& settings, const Arguments& given) {
  if (given.has("dot-gain") && given.has("curve"))
    throw UsageError("--dot-gain and --curve: each describes the whole press; give one");
  HalftoneOptions options = with_picture(settings.halftone, settings);
  if (given.has("curve"))
    options.curves = curves_for_inks(settings.measured_curves, ink_names(options));
  if (options.weight && !given.has("rule")) options.rule = RuleKind::classic;
  if (options.crosshatch && !given.has("rule")) options.rule = RuleKind::lines;
  return options;
}

/// It takes a halftone's flags, presets and recipes.
EffectCommand wedge_command() {
  EffectCommand wedge =
      completed({"wedge", "Write a step chart in a halftone's marks, to measure for --curve",
                 "morphogen wedge -o wedge.tif --radius 0.3mm --dpi 600 --depth 1", false,
                 joined({halftone_parameters(), finishing_parameters(), press_parameters()}),
                 [](const Settings& s, const Arguments& given) {
                   return wedge_effect(halftone_options(s, given));
                 },
                 "halftone"});
  wedge.parameters.front().default_text = "patches of an inch, or of 48 radii";
  return wedge;
}

std::vector<EffectCommand> make_commands() {
  return {
      completed({"halftone", "Redraw a picture as reaction-diffusion marks",
                 "morphogen halftone photo.png -o print.png --size 4000x --radius 8", true,
                 joined({halftone_parameters(), finishing_parameters(), press_parameters()}),
                 [](const Settings& s, const Arguments& given) {
                   return halftone_effect(halftone_options(s, given));
                 }}),
      completed({"pattern", "Make a Turing pattern from two neighbourhoods",
                 "morphogen pattern --size 1200x800 -o stripes.png --inner 3,6 --outer 12,6 "
                 "--rotate x:0:180",
                 false, joined({pattern_parameters(), finishing_parameters()}),
                 [](const Settings& s, const Arguments& /*given*/) {
                   return pattern_effect(with_picture(s.pattern, s));
                 }}),
      completed(
          {"grow", "Grow colour from living pixels",
           "morphogen grow --size 1200x800 -o bloom.png --start '600,400,#d04030' --impasto 1",
           false, growth_parameters(false),
           [](const Settings& s, const Arguments& /*given*/) {
             return grow_effect(with_picture(s.growth, s));
           }}),
      completed(
          {"paint", "Repaint a picture by colour growth",
           "morphogen paint photo.png -o painting.png --size 3000x --stroke 60", true,
           joined({paint_parameters(), growth_parameters(true)}),
           [](const Settings& s, const Arguments& /*given*/) {
             if (s.growth.no_paper && s.growth.grown < 1)
               throw UsageError(
                   "--paper none: a painting that is partly grown needs a paper; give a colour");
             return paint_effect(with_picture(s.growth, s));
           }}),
      wedge_command()};
}

}  // namespace

std::vector<Parameter> hardware_parameters() {
  return {
      declare_choice("backend", AT(hardware.backend.kind), "auto, cuda, cpu or reference",
                     {{"auto", BackendKind::automatic},
                      {"cuda", BackendKind::cuda},
                      {"cpu", BackendKind::cpu},
                      {"reference", BackendKind::reference}})
          .of_the_run(),
      declare("device", AT(hardware.backend.device),
              "The CUDA device, as 'morphogen devices' numbers them")
          .within(0, 1023)
          .by_default("the first usable")
          .of_the_run(),
      declare_choice("convolution", AT(hardware.backend.convolution),
                     "On CUDA: auto, direct or fft",
                     {{"auto", Convolution::automatic},
                      {"direct", Convolution::direct},
                      {"fft", Convolution::fft}})
          .of_the_run(),
      declare("threads", AT(hardware.threads), "Threads to use")
          .within(1, 1024)
          .by_default("one for each core")
          .of_the_run(),
      declare_form(
          "instruction-set", ValueType::text, "NAME", "The CPU's vector instructions, such as avx2",
          [](Settings& s, Text name) { s.hardware.backend.instruction_set = lower_case(name); })
          .by_default("the best")
          .of_the_run()};
}

std::vector<Parameter> budget_parameters() {
  return {declare("tile", AT(hardware.tile), "The side of a tile")
              .in("cells")
              .within(1, kMaxSide)
              .by_default("the back end's choice")
              .of_the_run(),
          declare_form("memory", ValueType::text, "BYTES",
                       "The most memory to use, such as 512M; ffmpeg's own is extra",
                       [](Settings& s, Text text) {
                         s.hardware.memory = parse_bytes(text);
                         s.job.budget_given = true;
                       })
              .by_default(std::to_string(kDefaultMemory >> 30) + "G, or more for large frames")
              .of_the_run(),
          declare("scratch", AT(hardware.scratch), "Where to keep what does not fit in memory")
              .shown_as("FOLDER")
              .by_default("$TMPDIR, else /var/tmp")
              .of_the_run(),
          quiet_parameter()};
}

Parameter quiet_parameter() {
  return declare("quiet", AT(quiet), "Say nothing but errors").of_the_run();
}

#undef AT

const std::vector<EffectCommand>& effect_commands() {
  static const std::vector<EffectCommand> commands = make_commands();
  return commands;
}

const EffectCommand& effect_command(std::string_view name) {
  for (const EffectCommand& command : effect_commands()) {
    if (command.name == name) return command;
  }
  throw UsageError("there is no effect '" + std::string(name) +
                   "'; use halftone, pattern, grow, paint or wedge");
}

}  // namespace morphogen
