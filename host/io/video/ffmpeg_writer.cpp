#include "io/video/ffmpeg_writer.h"

#include <cerrno>
#include <cmath>
#include <cstring>
#include <optional>

#include "core/text.h"
#include "io/video/track_plan.h"
#include "io/video/y4m.h"

namespace morphogen::inline io {
namespace {

/// ffmpeg's command up to the options of the output's video, and the files that it is given.
struct Muxing {
  /// The files are the output; and if there are tracks, their source and its notes.
  Muxing(const OutputFile& file, const Tracks& given, const Notice& notice)
      : tracks(given), container(*container_for(file.path())), files{file.descriptor()} {
    add_words(command, "ffmpeg -v error -y");
    // A song's file often has a damaged frame or two, which players pass over.
    if (!tracks.sound && (tracks.source == nullptr || !tracks.source->is_raw_stream()))
      add_words(command, "-xerror");
    if (tracks.source == nullptr) return;
    const std::string text = plan.emplace(tracks, container, notice).notes();
    notes = Descriptor::in_memory();
    if (const int error = write_all(notes.number(), text.data(), text.size())) file.fail(error);
    files.insert(files.end(), {tracks.source->file.descriptor(), notes.number()});
  }

  /// `frames` is the input that gives the video.
  void add_inputs(const std::string& frames) {
    plan ? plan->add_inputs(command, frames) : add_words(command, frames);
    std::string options = plan ? plan->options() : "";
    if (tracks.sound) {
      tracks.sound->add_as_input(command, static_cast<int>(files.size()));
      files.push_back(tracks.sound->file.descriptor());
      options += own_sound_options(tracks, plan ? 3 : 1, plan ? plan->delay() : 0, container);
      if (!plan) options += " -map_chapters -1";
    }
    if (!options.empty()) add_words(command, "-map 0:v -max_muxing_queue_size 100000" + options);
  }

  const Tracks& tracks;
  const Container& container;
  CommandLine command;
  std::vector<int> files;
  std::optional<TrackPlan> plan;
  Descriptor notes;
};

void finish_file(Child& program) {
  program.finish();
  // Without -xerror, ffmpeg 5 succeeds even though it could not finish the file.
  for (const char* words : {"Error writing trailer", "Error closing file"}) {
    if (program.log().find(words) != std::string::npos) program.fail();
  }
}

Descriptor open_folder(const std::string& folder) {
  Descriptor opened = Descriptor::opened(folder, Descriptor::Access::folder);
  if (!opened)
    throw Error(folder + ": cannot open it (" + std::strerror(errno) + "); check who may");
  return opened;
}

VideoFormat as_piped(VideoFormat video) {
  video.high_definition = true;
  video.halves_colour = video.encoding.encoder != VideoEncoder::prores;
  return video;
}

class FfmpegSink final : public FrameSink {
 public:
  FfmpegSink(OutputFile& file, const VideoFormat& video, const Tracks& tracks, Notice notice)
      : file_(file),
        video_(video),
        tracks_(tracks),
        notice_(std::move(notice)),
        stream_(file.path(), video,
                [this](std::span<const uint8_t> bytes) { program_->write(bytes); }) {}

  [[nodiscard]] int64_t accept(const PictureFormat& format) override {
    if (!program_) start(format);
    return takes_pixels(format) ? 0 : stream_.accept(format);
  }

  void write(const Raster& frame) override {
    if (!program_) start(frame.format);
    takes_pixels(frame.format) ? program_->write(frame.bytes) : stream_.write(frame);
  }

  void finish() override { finish_file(*program_); }

 private:
  [[nodiscard]] bool takes_pixels(const PictureFormat& format) const {
    return video_.encoding.encoder == VideoEncoder::lossless || format.has_alpha();
  }

  void start(const PictureFormat& format) {
    const Container& container = *container_for(file_.path());
    std::string encoder = encoder_options(file_.path(), video_.encoding, format);
    const std::string frames = takes_pixels(format)
                                   ? "-f rawvideo -pix_fmt " + raw_pixel_format(format) + " -s " +
                                         std::to_string(format.size.width) + "x" +
                                         std::to_string(format.size.height) + " -framerate " +
                                         text_of(video_.rate, '/')
                                   : "-f yuv4mpegpipe";
    Muxing muxing(file_, tracks_, notice_);
    muxing.add_inputs(frames + " -i pipe:0");
    if (takes_pixels(format)) {
      const std::string shape = "-vf setsar=" + text_of(video_.pixel_aspect, '/') + ":max=65535";
      encoder =
          encoder.starts_with("-vf ") ? shape + "," + encoder.substr(4) : shape + " " + encoder;
    }
    // A picture that starts after its sound is not to be padded with copies of its first frame.
    add_words(muxing.command, "-fps_mode passthrough " + encoder + " " + container.options() + " " +
                                  Child::name_of_file(0));
    program_.emplace(file_.path(), muxing.command, Child::Pipe::to_it, muxing.files);
  }

  OutputFile& file_;
  VideoFormat video_;
  Tracks tracks_;
  Notice notice_;
  std::optional<Child> program_;
  Y4mWriter stream_;
};

}  // namespace

std::unique_ptr<FrameSink> write_with_ffmpeg(OutputFile& file, VideoFormat video,
                                             const Tracks& tracks, const Notice& notice) {
  return std::make_unique<FfmpegSink>(file, as_piped(std::move(video)), tracks, notice);
}

RowCoding ffmpeg_coding(const VideoFormat& video, Size size) {
  return video.encoding.encoder == VideoEncoder::lossless ? RowCoding::plain
                                                          : y4m_coding(as_piped(video), size);
}

void join_with_ffmpeg(OutputFile& file, const Joining& joining, const Notice& notice) {
  const Container& container = *container_for(file.path());
  Muxing muxing(file, joining.tracks, notice);
  CommandLine& command = muxing.command;
  std::vector<int>& files = muxing.files;
  const Descriptor folder = open_folder(joining.folder);
  const Descriptor list = Descriptor::in_memory();
  const auto folder_index = static_cast<int>(files.size());
  files.insert(files.end(), {folder.number(), list.number()});

  // Each length is the difference of two rounded times, so that rounding does not add up.
  const auto microseconds = [&](int64_t frames) {
    return std::llround(1e6 * static_cast<double>(frames) / joining.rate.value());
  };
  std::string text = "ffconcat version 1.0\n";
  int64_t frames = 0;
  for (const VideoPiece& piece : joining.pieces) {
    text += "file " + Child::name_of_file(folder_index) + "/" + piece.name + "\nduration " +
            std::to_string(microseconds(frames + piece.frames) - microseconds(frames)) + "us\n";
    frames += piece.frames;
  }
  if (const int error = write_all(list.number(), text.data(), text.size())) file.fail(error);

  muxing.add_inputs("-f concat -safe 0 -auto_convert 0 -protocol_whitelist file -i " +
                    Child::name_of_file(folder_index + 1));
  add_words(command, "-c:v copy -r " + text_of(joining.rate, '/'));
  // An AVI makes room for the start of its sound with empty frames, which a piece must not repeat.
  if (container.format == "avi")
    add_words(command, "-bsf:v setts=ts=STARTDTS+round(N/(" + text_of(joining.rate, '/') + ")/TB)");
  if (!joining.label.empty()) add_words(command, "-metadata comment=" + joining.label);
  add_words(command, container.options() + " " + Child::name_of_file(0));
  Child program(file.path(), command, Child::Pipe::to_it, files);
  finish_file(program);
}

void split_with_ffmpeg(const MediaFile& video, std::span<const int64_t> cuts,
                       const std::string& folder) {
  const Descriptor opened = open_folder(folder);
  std::string frames;
  for (const int64_t cut : cuts) frames += std::to_string(cut) + ",";
  CommandLine command;
  add_words(command, "ffmpeg -v error -y -xerror");
  video.add_as_input(command, 0);
  add_words(command, "-map 0:v:0 -c copy -f segment -reset_timestamps 1 -segment_frames " + frames +
                         std::to_string(INT32_MAX - 1) + " -segment_format " +
                         std::string(container_for(video.file.path())->format) + " " +
                         Child::name_of_file(1) + "/%d");
  Child program(video.file.path(), command, Child::Pipe::to_it,
                {video.file.descriptor(), opened.number()});
  finish_file(program);
}

}  // namespace morphogen::inline io
