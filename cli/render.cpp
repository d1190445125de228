#include "render.h"

#include "cluster.h"
#include "core/threads.h"
#include "cpu/instruction_sets.h"
#include "values.h"

namespace morphogen::cli {
namespace {

/// 0 if the flag was not given.
int read_count(const Arguments& arguments, const std::string& flag, int least, int greatest) {
  int count = 0;
  arguments.read(flag, count, parse_integer);
  if (arguments.has(flag)) require_range("--" + flag, count, least, greatest);
  return count;
}

}  // namespace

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
  if (arguments.has("shard") && arguments.all("shard", parse_shard).back().automatic)
    choice.turn = local_rank().value_or(0);
  return choice;
}

std::vector<Flag> hardware_flags() {
  constexpr auto kRun = Flag::Role::run;
  return {
      {"backend", "NAME", "auto, cuda, cpu or reference", "auto", kRun},
      {"device", "N", "The CUDA device, as 'morphogen devices' numbers them", "the first usable",
       kRun},
      {"convolution", "NAME", "On CUDA: auto, direct or fft", "auto", kRun},
      {"threads", "N", "Threads to use", "one for each core", kRun},
      {"instruction-set", "NAME", "The CPU's vector instructions, such as avx2", "the best", kRun}};
}

std::vector<Flag> with_shared_flags(const std::vector<Flag>& own, bool reads_picture) {
  constexpr auto kRun = Flag::Role::run;
  std::vector<Flag> flags{
      {"size", "SIZE",
       reads_picture ? "WxH, Wx or xH in pixels, or physical: 60x40cm, 24x36in"
                     : "WxH in pixels, or physical: 60x40cm, 24x36in",
       reads_picture ? "the input's" : "none; it is needed"},
      {"dpi", "N", "Dots per inch, for the file and for physical lengths",
       reads_picture ? "the input's, keeping its physical size; else 300" : "300"},
      {"region", "X,Y,W,H", "Render only this part of the output, in pixels", "all of it"},
      {"seed", "N", "Picks the noise; the same seed gives the same pixels", "0"},
      {"preset", "NAME", "One of the looks below; other flags override it", "none"}};
  const auto add = [&flags](const std::vector<Flag>& more) {
    flags.insert(flags.end(), more.begin(), more.end());
  };
  add(own);
  if (reads_picture) {
    add({{"keep-alpha", "", "Keep the input's transparency", "off: it is laid over the paper"},
         {"ignore-profile", "", "Take the input's numbers as sRGB, whatever its ICC profile",
          "off"},
         {"coherence", "N", "How firmly a frame holds on to the one before, 0 to 1", "0.6"},
         {"keyframe", "N", "Start afresh after this many frames; 0 for only at cuts", "250"},
         {"sequence", "", "Take a folder as frames, not as unrelated pictures", "off", kRun}});
  }
  add({{"quality", "N", "For JPEG, 1 to 100", "92"},
       {"config", "FILE", "A recipe: TOML, or a PNG or TIFF that morphogen wrote", "none", kRun},
       {"save-config", "FILE", "Write the recipe as TOML", "none", kRun},
       {"animate", "N", "Write this many frames of the convergence or growth", "off", kRun},
       {"frames", "A:B", "Only the frames with these numbers, both included", "all", kRun},
       {"fps", "RATE", "Frames a second in a video; setting it drops the sound",
        "the input's, else 25", kRun},
       {"resume", "", "Pass over the frames that an earlier run finished", "off", kRun},
       {"shard", "I/N|auto", "Do share I, from 0, of N; auto asks Open MPI or Slurm",
        "all the work", kRun}});
  add(hardware_flags());
  add({{"tile", "N", "The side of a tile, in cells", "the back end's choice", kRun},
       {"memory", "BYTES", "The most memory to use, such as 512M", "1G", kRun},
       {"scratch", "FOLDER", "Where to keep what does not fit in memory", "$TMPDIR, else /var/tmp",
        kRun},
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
    work(run);
  });
}

}  // namespace morphogen::cli
