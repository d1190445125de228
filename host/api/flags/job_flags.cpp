// The flags that all commands share.
#include <cmath>
#include "api/cluster.h"
#include "api/flags/flags.h"
#include "api/recipes/presets.h"
#include "api/table.h"
#include "delivery/names.h"
#include "io/video/video.h"

namespace morphogen::inline api {
namespace {

/// A folder's pictures may be of any kind.
bool may_write(const Situation& s, std::string_view extension) {
  const std::string kind = extension_of(s.job.output);
  return kind.starts_with(extension) ||
         (s.job.has_many && kind.empty() && !s.job.output.empty() && s.job.output != "-");
}

bool is_lossy(const Situation& s) {
  const std::string kind = extension_of(s.job.output);
  return may_write(s, ".jp") ||
         (names_video(s.job.output) && !kind.empty() && kind != ".y4m" && kind != ".gif" &&
          s.settings.job.encoder != VideoEncoder::lossless);
}

Condition sequences() {
  return {"to the frames of a sequence", [](const Situation& s) { return s.job.is_sequence; }};
}

Condition videos() {
  return {"when a video is written",
          [](const Situation& s) { return s.job.has_many && names_video(s.job.output); }};
}

void choose_devices(Settings& settings, const std::string& text) {
  constexpr int kLastDevice = 1023;
  std::vector<int> numbers;
  for (const std::string& word :
       lower_case(text) == "all" ? std::vector<std::string>() : split_at_commas(text)) {
    const double number = number_in(word).value_or(-1);
    if (number < 0 || number > kLastDevice || number != std::floor(number) ||
        std::ranges::count(numbers, number) > 0)
      reject(text, "a device's number, several different ones with commas between, or all");
    numbers.push_back(static_cast<int>(number));
  }
  if (numbers.empty() && lower_case(text) != "all") reject(text, "a device's number, or all");
  BackendChoice& choice = settings.hardware.backend;
  choice.device = numbers.size() == 1 ? std::optional(numbers.front()) : std::nullopt;
  choice.cards = numbers.size() == 1 ? std::nullopt : std::optional(numbers);
}

Parameter animate_parameter() {
  Parameter animate =
      declare("animate", AT(job.animate), "Write this many frames of the convergence or growth")
          .within(1, kMostAnimatedFrames)
          .shown_as("N|off")
          .by_default("off")
          .of_the_delivery();
  animate.choices = {"off"};
  return animate;
}

bool may_animate(const Settings& settings) {
  return settings.job.animate || settings.job.sound;
}

Condition cuda_allowed() {
  return {"with --backend auto or cuda", [](const Situation& s) {
            const BackendKind kind = s.settings.hardware.backend.kind;
            return kind == BackendKind::automatic || kind == BackendKind::cuda;
          }};
}

}  // namespace

Parameters picture_parameters(const std::string& command, Reads reads) {
  const bool reads_picture = reads != Reads::nothing;
  Parameter preset = declare_form("preset", ValueType::choice, "NAME",
                                  "A built-in look; other flags override it", nullptr);
  preset.choices = preset_names(command);
  return {
      declare_form(
          "size", ValueType::size, "SIZE",
          reads_picture
              ? "WxH, Wx or xH in pixels, or physical: 60x40cm, 24x36in, A3, letter-landscape"
              : "WxH in pixels, or physical: 60x40cm, 24x36in, A3, letter-landscape",
          [](Settings& s, Text text) { s.common.layout = parse_size(text); })
          .chief()
          .by_default(reads == Reads::picture ? "the input's"
                      : reads_picture         ? "the input's; without one it is needed"
                                              : "none; it is needed"),
      declare("dpi", AT(common.layout.dpi), "Dots per inch, for the file and for physical lengths")
          .usually(72, 1200)
          .within(kLeastDpi, kGreatestDpi)
          .by_default(reads_picture ? "the input's, keeping its physical size; else 300" : "300"),
      declare_form("region", ValueType::text, "X,Y,W,H|all",
                   "Render only this part of the output, in pixels or with a unit",
                   [](Settings& s, Text text) { parse_region(text, s.common.layout); })
          .by_default("all"),
      declare("seed", AT(common.seed), "Picks the noise; the same seed gives the same pixels")
          .usually(0, 99)
          .chief(),
      preset.by_default("none"),
      declare_form("font", ValueType::text, "NAME|FILE",
                   "The font of text:WORDS, which can stand for any picture",
                   [](Settings& s, Text name) {
                     s.job.decoding.graphic.font_file = s.maps->choose_font(name);
                   })
          .by_default("DejaVu Sans Bold")
          .only({"to text:WORDS",
                 [](const Situation& s) {
                   return s.settings.maps->has_lettering() || s.job.input_is_lettering;
                 }}),
      declare_choice("depth", AT(common.depth), "1 (two-level), 8 or 16 bits a channel",
                     {{"1", 1}, {"8", 8}, {"16", 16}})
          .shown_as("BITS")
          .only({"to pixels, and not to outlines", [](const Situation& s) {
                   const std::string kind = extension_of(s.job.output);
                   return !s.job.draws_marks || (kind != ".svg" && kind != ".pdf");
                 }})};
}

Parameters input_parameters() {
  return {
      declare("keep-alpha", AT(job.keep_alpha),
              "Keep the input's transparency, and do not lay it over the paper"),
      declare("ignore-profile", AT(job.decoding.ignore_profile),
              "Take the input's numbers as sRGB, whatever its ICC profile"),
      declare("coherence", AT(job.coherence), "How firmly a frame holds on to the one before")
          .within(0, 1)
          .only(sequences()),
      declare("keyframe", AT(job.keyframe),
              "Frames in each segment, by which work is shared and resumed; 0 for one segment")
          .usually(0, 1000)
          .within(0, 1e9)
          .only(sequences()),
      declare("follow", AT(common.follow),
              "Maps and guides were drawn on this frame, and move with the scene from there on")
          .usually(0, 250)
          .within(-1e9, 1e9)
          .shown_as("FRAME")
          .by_default("they stand still")
          .only(sequences()),
      declare("sequence", AT(job.sequence), "Take a folder as frames, not as unrelated pictures")
          .of_the_delivery()
          .only({"to many pictures", [](const Situation& s) { return s.job.is_sequence; }})};
}

Parameters output_parameters() {
  return {declare("quality", AT(job.quality), "Higher keeps more, in a larger file")
              .within(1, 100)
              .only({"to JPEG and compressed video", is_lossy}),
          declare_choice("encoder", AT(job.encoder), "auto is VP9 in WebM, and otherwise H.264",
                         {{"auto", VideoEncoder::usual},
                          {"h264", VideoEncoder::h264},
                          {"hevc", VideoEncoder::hevc},
                          {"h265", VideoEncoder::hevc},
                          {"vp9", VideoEncoder::vp9},
                          {"prores", VideoEncoder::prores},
                          {"lossless", VideoEncoder::lossless},
                          {"nvenc", VideoEncoder::nvenc},
                          {"nvenc-hevc", VideoEncoder::nvenc_hevc}})
              .of_the_delivery()
              .only(videos()),
          declare_choice("decoder", AT(job.decoding.video_decoder),
                         "auto is the CPU; nvdec is an NVIDIA card, where it gives the same pixels",
                         {{"auto", VideoDecoder::usual}, {"nvdec", VideoDecoder::nvdec}})
              .of_the_run()
              .only({"when a compressed video is read",
                     [](const Situation& s) { return s.job.reads_with_ffmpeg; }}),
          compression_parameter(),
          declare("timings", AT(timings), "Afterwards, say where the processor's time went")
              .of_the_run(),
          declare_form("config", ValueType::file, "FILE",
                       "A recipe: TOML, or a picture that morphogen wrote",
                       [](Settings& s, Text path) { s.job.reads.add(path); })
              .by_default("none")
              .of_the_run(),
          declare("save-config", AT(job.save_config), "Write the recipe as TOML")
              .by_default("none")
              .of_the_run(),
          animate_parameter(),
          declare("loop", AT(job.loop),
                  "Let those frames go out and back, so that the last leads into the first")
              .of_the_delivery()
              .needs("--loop: it is for an animation; give --animate N too", may_animate),
          sound_parameter().only({"to a video file with sound, or to frames with a sound: field",
                                  [](const Situation& s) {
                                    return (s.job.has_many || s.job.is_sequence) &&
                                           (!s.settings.job.heard.empty() ||
                                            container_for(s.job.output) != nullptr);
                                  }}),
          declare_form("frames", ValueType::text, "A:B",
                       "Only the frames with these numbers, both included",
                       [](Settings& s, Text text) { s.job.frames = parse_frames(text); })
              .by_default("all")
              .of_the_run(),
          declare_form("fps", ValueType::text, "RATE",
                       "Frames a second; another rate than the input's drops the sound",
                       [](Settings& s, Text text) { s.job.fps = parse_rate(text); })
              .by_default("the input's, else 25")
              .of_the_delivery()
              .only({"when a video is written, or frames follow seconds or sound",
                     [](const Situation& s) {
                       return videos().holds(s) || s.settings.maps->follows_clock;
                     }}),
          declare("resume", AT(job.resume),
                  "Pass over the frames or panels that an earlier run finished")
              .of_the_run()
              .only({"to many pictures, frames or panels",
                     [](const Situation& s) {
                       return s.job.has_many || s.settings.job.sheet.has_panels();
                     }}),
          declare_form("shard", ValueType::text, "I/N|auto",
                       "Do share I, from 0, of N; auto asks MPI or Slurm",
                       [](Settings& s, Text text) { s.job.shard = parse_shard(text); })
              .by_default("all the work")
              .of_the_run()};
}

std::vector<Parameter> hardware_parameters() {
  return {
      declare_choice("backend", AT(hardware.backend.kind), "auto, cuda, cpu or reference",
                     {{"auto", BackendKind::automatic},
                      {"cuda", BackendKind::cuda},
                      {"cpu", BackendKind::cpu},
                      {"reference", BackendKind::reference}})
          .of_the_run(),
      declare_form("device", ValueType::text, "N[,N...]|all",
                   "The CUDA device, as 'morphogen devices' numbers them; several share the job",
                   choose_devices)
          .by_default("the first usable")
          .of_the_run()
          .only(cuda_allowed()),
      declare_choice("convolution", AT(hardware.backend.convolution), "auto, direct or fft",
                     {{"auto", Convolution::automatic},
                      {"direct", Convolution::direct},
                      {"fft", Convolution::fft}})
          .of_the_run()
          .only(cuda_allowed()),
      declare("threads", AT(hardware.threads), "Threads to use")
          .within(1, 1024)
          .by_default("one for each core")
          .of_the_run(),
      declare_form(
          "instruction-set", ValueType::text, "NAME", "The CPU's vector instructions, such as avx2",
          [](Settings& s, Text name) { s.hardware.backend.instruction_set = lower_case(name); })
          .by_default("the best")
          .of_the_run()
          .only({"without --backend reference", [](const Situation& s) {
                   return s.settings.hardware.backend.kind != BackendKind::reference;
                 }})};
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
              .by_default("up to half of the machine's, within any container's limit")
              .of_the_run(),
          declare("scratch", AT(hardware.scratch), "Where to keep what does not fit in memory")
              .shown_as("FOLDER")
              .by_default("$TMPDIR, else /var/tmp")
              .of_the_run(),
          models_parameter(), quiet_parameter()};
}

Parameter sound_parameter() {
  return declare_form(
             "sound", ValueType::file, "FILE",
             "The video's sound, which fields such as sound:1:2 follow; a still is animated "
             "for as long",
             [](Settings& s, Text name) { s.job.sound = s.maps->sound(name); })
      .by_default("the input's")
      .of_the_delivery();
}

Parameter cycle_parameter() {
  return declare("cycle", AT(job.cycle),
                 "Let an animation keep a grown pattern moving, and end where it began")
      .of_the_delivery()
      .excludes("loop")
      .needs("--cycle: it is for an animation; give --animate N too", may_animate);
}

Parameter compression_parameter() {
  return declare_choice("compression", AT(job.compression),
                        "lzw, deflate or none; auto is Group 4 for black and white, else lzw",
                        {{"auto", TiffCompression::usual},
                         {"lzw", TiffCompression::lzw},
                         {"deflate", TiffCompression::deflate},
                         {"none", TiffCompression::none}})
      .of_the_delivery()
      .only({"to TIFF", [](const Situation& s) { return may_write(s, ".tif"); }});
}

Parameter models_parameter() {
  return declare("models", AT(common.models), "Where the networks that find people are")
      .shown_as("FOLDER")
      .by_default("where they were installed")
      .of_the_run();
}

Parameter quiet_parameter() {
  return declare("quiet", AT(quiet), "Say nothing but errors").of_the_run();
}

}  // namespace morphogen::inline api
