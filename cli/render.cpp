#include "render.h"

#include <filesystem>

#include "backends/backends.h"
#include "console.h"
#include "core/threads.h"
#include "cpu/instruction_sets.h"
#include "values.h"

namespace morphogen::cli {
namespace {

void refuse_to_overwrite_inputs(const Arguments& arguments) {
  for (const std::string& input : arguments.inputs) {
    std::error_code either_is_missing;
    if (std::filesystem::equivalent(input, arguments.output, either_is_missing)) {
      throw UsageError(arguments.output + ": this is also the input; give the output another name");
    }
  }
}

/// 0 if the flag was not given.
int read_count(const Arguments& arguments, const std::string& flag, int least, int greatest) {
  int count = 0;
  arguments.read(flag, count, parse_integer);
  if (arguments.has(flag)) require_range("--" + flag, count, least, greatest);
  return count;
}

BackendChoice read_backend(const Arguments& arguments) {
  BackendChoice choice;
  arguments.read("backend", choice.kind,
                 one_of<BackendKind>({{"auto", BackendKind::automatic},
                                      {"cuda", BackendKind::cuda},
                                      {"cpu", BackendKind::cpu},
                                      {"reference", BackendKind::reference}}));
  arguments.read("convolution", choice.convolution,
                 one_of<Convolution>({{"auto", Convolution::automatic},
                                      {"direct", Convolution::direct},
                                      {"fft", Convolution::fft}}));
  if (arguments.has("device")) choice.device = read_count(arguments, "device", 0, 1023);
  return choice;
}

}  // namespace

std::vector<Flag> with_shared_flags(const std::vector<Flag>& own) {
  constexpr auto kRun = Flag::Role::run;
  std::vector<Flag> flags{
      {"size", "SIZE", "WxH, Wx or xH in pixels, or physical: 60x40cm, 24x36in", "the input's"},
      {"dpi", "N", "Dots per inch, for the file and for physical lengths",
       "the input's, keeping its physical size; else 300"},
      {"region", "X,Y,W,H", "Render only this part of the output, in pixels", "all of it"},
      {"seed", "N", "Picks the noise; the same seed gives the same pixels", "0"}};
  flags.insert(flags.end(), own.begin(), own.end());
  flags.insert(
      flags.end(),
      {{"backend", "NAME", "auto, cuda, cpu or reference", "auto", kRun},
       {"device", "N", "The CUDA device, as 'morphogen devices' numbers them", "the first usable",
        kRun},
       {"convolution", "NAME", "On CUDA: auto, direct or fft", "auto", kRun},
       {"threads", "N", "Threads to use", "one for each core", kRun},
       {"tile", "N", "The side of a tile, in cells", "the back end's choice", kRun},
       {"memory", "BYTES", "The most memory to use, such as 512M", "1G", kRun},
       {"scratch", "FOLDER", "Where to keep what does not fit in memory", "$TMPDIR, else /var/tmp",
        kRun},
       {"instruction-set", "NAME", "The CPU's vector instructions, such as avx2", "the best", kRun},
       {"quiet", "", "Say nothing but errors", "off", kRun}});
  return flags;
}

std::vector<Flag> with_ink_flags(std::vector<Flag> own) {
  own.insert(own.end(),
             {{"depth", "BITS", "1 (two-level), 8 or 16 (anti-aliased) bits a channel", "8"},
              {"ink", "COLOUR", "The colour of black in a grey result", "#000000"},
              {"paper", "COLOUR", "The colour of white in a grey result", "#ffffff"}});
  return own;
}

FrameRequest read_frame(const Arguments& arguments) {
  FrameRequest frame;
  arguments.read("size", frame, parse_size);
  arguments.read("dpi", frame.dpi, parse_number);
  arguments.read("region", frame.region, parse_region);
  return frame;
}

Inks read_inks(const Arguments& arguments) {
  Inks inks;
  arguments.read("ink", inks.ink, parse_colour);
  arguments.read("paper", inks.paper, parse_colour);
  return inks;
}

void with_run(const Arguments& arguments, const std::function<void(const Run&)>& work) {
  refuse_to_overwrite_inputs(arguments);
  Run run;
  run.tile = read_count(arguments, "tile", 1, kMaxSide);
  arguments.read("memory", run.memory, parse_bytes);
  arguments.read("scratch", run.scratch, [](const std::string& folder) { return folder; });
  const BackendChoice choice = read_backend(arguments);
  if (arguments.has("instruction-set")) {
    cpu::use_instruction_set(lower_case(arguments.values.at("instruction-set").back()));
  }

  with_threads(read_count(arguments, "threads", 1, 1024), [&] {
    const auto backend = make_backend(choice);
    const auto host_backend = make_backend({BackendKind::cpu});
    run.backend = backend.get();
    run.host_backend = host_backend.get();
    const bool quiet = arguments.is_on("quiet");
    Progress progress;
    if (!quiet) run.progress = [&progress](double share) { progress.show(share); };
    work(run);
    if (!quiet) say("wrote " + arguments.output + " on " + backend->description());
  });
}

}  // namespace morphogen::cli
