#include "io/video.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <sstream>

#include "core/text.h"
#include "io/formats.h"
#include "io/pictures.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

using CommandLine = std::vector<std::string>;

/// For the project's own words only: a user's name is always added whole.
void add_words(CommandLine& command, const std::string& words) {
  std::istringstream stream(words);
  for (std::string word; stream >> word;) command.push_back(word);
}

/// The prefix and the whitelist keep a name from being taken for an option or a network address.
void add_local_input(CommandLine& command, const std::string& path) {
  add_words(command, "-protocol_whitelist file -i");
  command.push_back("file:" + path);
}

/// Only for the progress bar, so any failure gives 0.
int64_t count_frames(const std::string& path) {
  CommandLine command;
  add_words(command,
            "ffprobe -v error -select_streams V:0 -show_entries stream=nb_frames -of csv=p=0");
  add_local_input(command, path);
  try {
    const Child probe(path, command, Child::Pipe::from_it);
    return std::atoll(InputFile(probe.pipe_name()).read_rest(1000).c_str());
  } catch (const Error&) {
    return 0;
  }
}

struct Container {
  std::string_view extension;
  const char* options;
  const char* sound_codec;
};

// A low rate factor, and no deblocking, keep fine marks; 4:2:0 at 8 bits plays everywhere.
#define MORPHOGEN_H264 "-c:v libx264 -preset medium -crf 15 -x264-params no-deblock=1 "
constexpr std::array kContainers{
    Container{".mp4", MORPHOGEN_H264 "-movflags +faststart -f mp4", "aac"},
    Container{".m4v", MORPHOGEN_H264 "-movflags +faststart -f mp4", "aac"},
    Container{".mov", MORPHOGEN_H264 "-movflags +faststart -f mov", "aac"},
    Container{".mkv", MORPHOGEN_H264 "-f matroska", "aac"},
    Container{".avi", MORPHOGEN_H264 "-f avi", "aac"},
    Container{".webm", "-c:v libvpx-vp9 -crf 18 -b:v 0 -row-mt 1 -cpu-used 4 -f webm", "libopus"}};
#undef MORPHOGEN_H264

const Container* container_for(const std::string& path) {
  const auto* found = std::find_if(
      kContainers.begin(), kContainers.end(),
      [extension = extension_of(path)](const Container& c) { return c.extension == extension; });
  return found != kContainers.end() ? found : nullptr;
}

CommandLine encoding_command(const Container& container, const Sound& sound) {
  CommandLine command;
  add_words(command, "ffmpeg -v error -xerror -y -f yuv4mpegpipe -i pipe:0");
  if (!sound.file.empty()) {
    if (sound.start > 0)
      add_words(command, "-ss " + std::to_string(std::llround(1e6 * sound.start)) + "us");
    if (sound.length > 0)
      add_words(command, "-t " + std::to_string(std::llround(1e6 * sound.length)) + "us");
    add_local_input(command, sound.file);
    // Sound that is whole, and going into the same kind of file, is copied without loss.
    const bool copied =
        sound.start == 0 && sound.length == 0 && extension_of(sound.file) == container.extension;
    add_words(command,
              std::string("-map 0:v -map 1:a? -c:a ") + (copied ? "copy" : container.sound_codec));
  }
  // 4:2:0 needs even sides; an odd one gets a copy of its last line.
  add_words(command,
            "-vf format=yuv444p,pad=iw+2:ih+2,fillborders=right=2:bottom=2:mode=smear,"
            "crop=trunc((iw-1)/2)*2:trunc((ih-1)/2)*2:0:0 -pix_fmt yuv420p "
            "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv");
  add_words(command, container.options);
  command.push_back("file:/dev/fd/" + std::to_string(Child::kSharedFile));
  return command;
}

}  // namespace

/// If ffmpeg has failed, its stream breaks off; its own complaint says more.
template <class Work>
auto VideoReader::blaming_ffmpeg(const Work& work) {
  try {
    return work();
  } catch (const Error&) {
    stream_.reset();
    if (ffmpeg_) ffmpeg_->finish();
    throw;
  }
}

VideoReader::VideoReader(InputFile file, bool luma_only) {
  if (recognise(file.head(), "").kind != FileKind::video) {
    struct stat facts {};
    fstat(file.descriptor(), &facts);
    stream_.emplace(std::move(file), luma_only);
    frame_count_ = facts.st_size / static_cast<int64_t>(stream_->frame_bytes() + 6);
    return;
  }
  sound_ = file.path();
  CommandLine command;
  add_words(command, "ffmpeg -v error -xerror -nostdin");
  add_local_input(command, sound_);
  add_words(command,
            "-map 0:V:0 -vf setpts=PTS-STARTPTS,scale=out_color_matrix=bt709:out_range=tv -pix_fmt "
            "yuv444p "
            "-color_range tv -f yuv4mpegpipe pipe:1");
  ffmpeg_.emplace(sound_, command, Child::Pipe::from_it);
  frame_count_ = count_frames(sound_);
  blaming_ffmpeg(
      [&] { stream_.emplace(InputFile(ffmpeg_->pipe_name(), sound_), luma_only, true); });
}

bool VideoReader::read(Raster* frame) {
  const bool more = blaming_ffmpeg([&] { return stream_->read(frame); });
  if (!more && ffmpeg_) ffmpeg_->finish();
  return more;
}

bool names_video(const std::string& path) {
  return path == "-" || extension_of(path) == ".y4m" || container_for(path) != nullptr;
}

VideoWriter::VideoWriter(const std::string& path, VideoFormat video, const Sound& sound) {
  if (path == "-") {
    if (isatty(STDOUT_FILENO) != 0)
      throw UsageError("-o -: video is not written to a terminal; pipe it, or name a file");
    stream_.emplace("standard output", video, [](std::span<const uint8_t> bytes) {
      const int error = write_all(STDOUT_FILENO, bytes.data(), bytes.size());
      if (error != 0)
        throw Error(std::string("standard output: cannot write it (") + std::strerror(error) +
                    "); check what reads it");
    });
    return;
  }
  file_.emplace(path);
  const Container* container = container_for(path);
  if (container == nullptr) {
    stream_.emplace(path, video, [this](std::span<const uint8_t> bytes) {
      file_->write(bytes.data(), bytes.size());
    });
    return;
  }
  ffmpeg_.emplace(path, encoding_command(*container, sound), Child::Pipe::to_it,
                  file_->descriptor());
  video.high_definition = true;
  stream_.emplace(path, video, [this](std::span<const uint8_t> bytes) { ffmpeg_->write(bytes); });
}

void VideoWriter::finish() {
  if (ffmpeg_) ffmpeg_->finish();
  if (file_) file_->commit();
}

}  // namespace morphogen
