#include "io/video/ffmpeg_writer.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.h"
#include "io/pictures.h"
#include "io/video/media_file.h"
#include "io/video/y4m.h"

namespace morphogen {
namespace {

struct Container {
  std::string_view extension;
  std::string_view format;  ///< As ffprobe names it.
  const char* options;
  const char* sound_codec;
  const char* subtitle_codec;  ///< Null if it holds none.
};

// A low rate factor, and no deblocking, keep fine marks; 4:2:0 at 8 bits plays everywhere.
#define MORPHOGEN_H264 "-c:v libx264 -preset medium -crf 15 -x264-params no-deblock=1 "
constexpr std::array kContainers{
    Container{".mp4", "mp4", MORPHOGEN_H264 "-movflags +faststart -f mp4", "aac", "mov_text"},
    Container{".m4v", "mp4", MORPHOGEN_H264 "-movflags +faststart -f mp4", "aac", "mov_text"},
    Container{".mov", "mov", MORPHOGEN_H264 "-movflags +faststart -f mov", "aac", "mov_text"},
    Container{".mkv", "matroska", MORPHOGEN_H264 "-f matroska", "aac", "ass"},
    Container{".avi", "avi", MORPHOGEN_H264 "-f avi", "aac", nullptr},
    Container{".webm", "webm", "-c:v libvpx-vp9 -crf 18 -b:v 0 -row-mt 1 -cpu-used 4 -f webm",
              "libopus", "webvtt"}};
#undef MORPHOGEN_H264

const Container* container_for(const std::string& path) {
  const auto* found = std::find_if(
      kContainers.begin(), kContainers.end(),
      [extension = extension_of(path)](const Container& c) { return c.extension == extension; });
  return found != kContainers.end() ? found : nullptr;
}

std::string microseconds(double seconds) {
  return std::to_string(std::llround(1e6 * seconds)) + "us";
}

bool is_among(const std::string& word, std::initializer_list<const char*> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// Chooses what becomes of a source's sound, subtitles and timecode, and says what is lost.
class TrackPlan {
 public:
  TrackPlan(const Tracks& tracks, const Container& container, const Notice& notice)
      : tracks_(tracks), media_(*tracks.source), container_(container), notice_(notice) {
    for (const Entries& stream : media_.streams) {
      if (stream.text("codec_type") == "audio") add_sound(stream);
      if (stream.text("codec_type") == "subtitle") add_subtitles(stream);
    }
    // Fonts for the subtitles.
    if (subtitles_ > 0 && container.format == "matroska") options_ += " -map 1:t? -c:t copy";
    add_timecode();
  }

  /// Adds the frames' pipe and the source as inputs, each shifted so that they stay in step.
  void add_inputs(CommandLine& command, const std::string& frames) const {
    const double rate = media_.timing.rate.value();
    const double file_start = media_.container.number("start_time");
    const double first_frame = media_.video_start + static_cast<double>(tracks_.first_frame) / rate;
    const double lead =
        sounds_ + subtitles_ == 0 ? 0 : first_frame - (is_broadcast() ? earliest_ : file_start);
    const bool whole = is_whole();
    if (const double delay = std::round(lead * rate) / rate; whole && delay > 0)
      add_words(command, "-itsoffset " + microseconds(delay));
    add_words(command, frames);

    if (!whole && lead > 0) add_words(command, "-ss " + microseconds(first_frame - file_start));
    if (tracks_.frames > 0)
      add_words(command, "-t " + microseconds(static_cast<double>(tracks_.frames) / rate));
    media_.add_as_input(command, 1);
    // ffmpeg counts a broadcast's time from the first of the streams that it uses, and its versions
    // disagree on how. They agree once the source's video is one of those.
    if (is_broadcast()) add_words(command, "-map 1:V:0 -c copy -frames:v 1 -f null -");
  }

  [[nodiscard]] const std::string& options() const { return options_; }

 private:
  [[nodiscard]] bool is_broadcast() const {
    return media_.is_format("mpegts") || media_.is_format("mpeg") || media_.is_format("ogg");
  }
  [[nodiscard]] bool is_whole() const { return tracks_.first_frame == 0 && tracks_.frames == 0; }

  /// Returns how the stream is named among the output's.
  std::string map(const Entries& stream, const char* kind, int& count) {
    options_ += " -map 1:" + text_of(stream.number("index"));
    earliest_ = std::min(earliest_, stream.number("start_time", earliest_));
    return std::string(":") + kind + ":" + std::to_string(count++) + " ";
  }

  void tell(const Entries& stream, const std::string& what) const {
    const std::string codec = stream.text("codec_name");
    notice_(media_.file.path() + ": track " + stream.text("index") + " (" +
            (codec.empty() ? stream.text("codec_tag_string") : codec) + ") " + what);
  }

  void add_sound(const Entries& stream) {
    const std::string codec = stream.text("codec_name");
    const double channels = stream.number("channels");
    if (codec.empty() || stream.text("sample_fmt").empty() || channels < 1 ||
        stream.number("sample_rate") < 1)
      return tell(stream, "is left out, as ffmpeg cannot decode this sound");
    const std::string which = map(stream, "a", sounds_);
    // Sound that is whole, and going into the same kind of file, is copied without loss.
    const bool same_kind = extension_of(media_.file.path()) == container_.extension &&
                           media_.is_format(container_.format);
    const bool fits = container_.format == "webm"
                          ? is_among(codec, {"opus", "vorbis"})
                          : container_.format != "mp4" ||
                                is_among(codec, {"aac", "mp3", "ac3", "eac3", "alac", "opus"});
    if (is_whole() && same_kind && fits) {
      options_ += " -c" + which + "copy";
      return;
    }
    if (channels > 8) tell(stream, "keeps only its first two channels");
    // Gaps are filled with silence, and the channels put in an order that every encoder takes.
    options_ +=
        " -c" + which + container_.sound_codec + " -filter" + which +
        (channels > 8 ? "pan=stereo|c0=c0|c1=c1," : "") +
        "aresample=async=1:first_pts=0,aformat=channel_layouts=mono|stereo|3.0|quad|5.0|5.1|7.1";
  }

  void add_subtitles(const Entries& stream) {
    const std::string codec = stream.text("codec_name");
    const bool text =
        is_among(codec, {"ass", "ssa", "subrip", "srt", "webvtt", "mov_text", "text"});
    const bool copied = container_.format == "matroska" &&
                        is_among(codec, {"ass", "subrip", "webvtt", "dvd_subtitle", "dvb_subtitle",
                                         "hdmv_pgs_subtitle"});
    if (!copied && (!text || container_.subtitle_codec == nullptr))
      return tell(stream, "is left out, as " + std::string(container_.extension) +
                              " cannot hold these subtitles");
    const std::string which = map(stream, "s", subtitles_);
    options_ += " -c" + which + (copied ? "copy" : container_.subtitle_codec);
  }

  void add_timecode() {
    std::string timecode = media_.container.text("tag:timecode");
    for (const Entries& stream : media_.streams) {
      if (timecode.empty()) timecode = stream.text("tag:timecode");
    }
    if (timecode.empty()) return;
    const auto first = later_timecode(timecode, tracks_.first_frame, media_.timing.rate);
    if (first && container_.format != "avi") {
      options_ += " -timecode " + *first;
    } else {
      notice_(media_.file.path() + ": its timecode is left out, as it does not fit this file");
    }
  }

  const Tracks& tracks_;
  const MediaFile& media_;
  const Container& container_;
  const Notice& notice_;
  std::string options_;
  int sounds_ = 0;
  int subtitles_ = 0;
  double earliest_ = media_.video.number("start_time", media_.video_start);
};

CommandLine encoding_command(const Container& container, const Tracks& tracks,
                             const Notice& notice) {
  const std::string frames = "-f yuv4mpegpipe -i pipe:0";
  CommandLine command;
  add_words(command, "ffmpeg -v error -y");
  if (tracks.source == nullptr || !tracks.source->is_endless()) add_words(command, "-xerror");
  if (tracks.source != nullptr) {
    const TrackPlan plan(tracks, container, notice);
    plan.add_inputs(command, frames);
    add_words(command, "-map 0:v -max_muxing_queue_size 100000" + plan.options());
  } else {
    add_words(command, frames);
  }
  // Y4M cannot say that its colour is Rec. 709, and ffmpeg 7.1 and later would convert it from 601.
  // 4:2:0 needs even sides; an odd one gets a copy of its last line.
  add_words(command,
            "-vf setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709:range=tv,"
            "format=yuv444p,pad=iw+2:ih+2,fillborders=right=2:bottom=2:mode=smear,"
            "crop=trunc((iw-1)/2)*2:trunc((ih-1)/2)*2:0:0 -pix_fmt yuv420p "
            "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv");
  add_words(command, container.options);
  command.push_back(Child::name_of_file(0));
  return command;
}

class FfmpegSink final : public FrameSink {
 public:
  FfmpegSink(OutputFile& file, const VideoFormat& video, const Tracks& tracks, const Notice& notice)
      : program_(file.path(), encoding_command(*container_for(file.path()), tracks, notice),
                 Child::Pipe::to_it,
                 tracks.source != nullptr
                     ? std::vector{file.descriptor(), tracks.source->file.descriptor()}
                     : std::vector{file.descriptor()}),
        stream_(file.path(), video,
                [this](std::span<const uint8_t> bytes) { program_.write(bytes); }) {}

  [[nodiscard]] int64_t accept(const PictureFormat& format) const override {
    return stream_.accept(format);
  }
  void write(const Raster& frame) override { stream_.write(frame); }

  void finish() override {
    program_.finish();
    // Without -xerror, ffmpeg 5 succeeds even though it could not finish the file.
    for (const char* words : {"Error writing trailer", "Error closing file"}) {
      if (program_.log().find(words) != std::string::npos) program_.fail();
    }
  }

 private:
  Child program_;
  Y4mWriter stream_;
};

}  // namespace

bool names_container(const std::string& path) {
  return container_for(path) != nullptr;
}

std::unique_ptr<FrameSink> write_with_ffmpeg(OutputFile& file, VideoFormat video,
                                             const Tracks& tracks, const Notice& notice) {
  video.high_definition = true;
  return std::make_unique<FfmpegSink>(file, video, tracks, notice);
}

}  // namespace morphogen
