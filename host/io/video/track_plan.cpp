#include "io/video/track_plan.h"

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "io/pictures.h"

namespace morphogen::inline io {
namespace {

std::string microseconds(double seconds) {
  return std::to_string(std::llround(1e6 * seconds)) + "us";
}

std::string metadata_line(const std::string& key, const std::string& value) {
  std::string line = key + "=";
  for (const char c : value) {
    if (std::string_view("=;#\\\r").find(c) != std::string_view::npos) line += '\\';
    line += c;
  }
  // ffmpeg would take a last backslash for one that joins two lines.
  return value.empty() ? "" : line + (value.ends_with('\\') ? " \n" : "\n");
}

bool is_among(const std::string& word, std::initializer_list<const char*> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

constexpr int kMostSoundChannels = 8;

/// Gaps are filled with silence, and the channels put in an order that every encoder takes.
std::string sound_encoding(const Entries& stream, const std::string& which,
                           const Container& container, const std::string& first_filters = "") {
  return " -c" + which + container.sound_codec + " -filter" + which + first_filters +
         (stream.number("channels") > kMostSoundChannels ? "pan=stereo|c0=c0|c1=c1," : "") +
         "aresample=async=1:first_pts=0,aformat=channel_layouts=mono|stereo|3.0|quad|5.0|5.1|7.1";
}

}  // namespace

std::string own_sound_options(const Tracks& tracks, int input, double delay,
                              const Container& container) {
  const Entries& stream = *tracks.sound->sound();
  // Some formats can be entered only roughly, so it is decoded from its start.
  const std::string trim =
      "asetpts=PTS-STARTPTS,atrim=start=" + microseconds(tracks.sound_from) +
      (tracks.sound_seconds > 0 ? ":duration=" + microseconds(tracks.sound_seconds) : "") +
      ",asetpts=PTS-STARTPTS+" + text_of(delay) + "/TB,";
  return " -map " + std::to_string(input) + ":" + stream.text("index") +
         sound_encoding(stream, ":a:0 ", container, trim);
}

TrackPlan::TrackPlan(const Tracks& tracks, const Container& container, const Notice& notice)
    : tracks_(tracks), media_(*tracks.source), container_(container), notice_(notice) {
  for (const Entries& stream : media_.streams) {
    if (stream.text("codec_type") == "audio" && !tracks.sound) add_sound(stream);
    if (stream.text("codec_type") == "subtitle") add_subtitles(stream);
  }
  // Fonts for the subtitles.
  if (subtitles_ > 0 && container.format == "matroska") options_ += " -map 1:t? -c:t copy";
  add_timecode();
  options_ += is_whole() ? " -map_metadata 2" : " -map_metadata 2 -map_chapters 2";
}

std::string TrackPlan::notes() const {
  std::string text = ";FFMETADATA1\n";
  for (const std::string key : {"title", "artist", "copyright"})
    text += metadata_line(key, media_.container.text("tag:" + key));
  if (is_whole()) return text;
  const double rate = media_.timing.rate.value();
  const double first = first_frame();
  const double length = tracks_.frames > 0 ? static_cast<double>(tracks_.frames) / rate : 1e9;
  for (const Entries& chapter : media_.chapters) {
    const auto milliseconds = [&](const char* edge) {
      return std::llround(1000 * std::clamp(chapter.number(edge) - first, 0.0, length));
    };
    if (milliseconds("end_time") <= milliseconds("start_time")) continue;
    text += "[CHAPTER]\nTIMEBASE=1/1000\nSTART=" + std::to_string(milliseconds("start_time")) +
            "\nEND=" + std::to_string(milliseconds("end_time")) + "\n" +
            metadata_line("title", chapter.text("tag:title"));
  }
  return text;
}

double TrackPlan::first_frame() const {
  return media_.video_start + static_cast<double>(tracks_.first_frame) / media_.timing.rate.value();
}

double TrackPlan::lead() const {
  if (sounds_ + subtitles_ == 0) return 0;
  return first_frame() - (is_broadcast() ? earliest_ : media_.container.number("start_time"));
}

double TrackPlan::delay() const {
  const double rate = media_.timing.rate.value();
  return is_whole() ? std::max(std::round(lead() * rate) / rate, 0.0) : 0;
}

void TrackPlan::add_inputs(CommandLine& command, const std::string& frames) const {
  const double rate = media_.timing.rate.value();
  const double file_start = media_.container.number("start_time");
  if (delay() > 0) add_words(command, "-itsoffset " + microseconds(delay()));
  add_words(command, frames);

  if (!is_whole() && lead() > 0)
    add_words(command, "-ss " + microseconds(first_frame() - file_start));
  if (tracks_.frames > 0)
    add_words(command, "-t " + microseconds(static_cast<double>(tracks_.frames) / rate));
  media_.add_as_input(command, 1);
  add_words(command, "-f ffmetadata -i " + Child::name_of_file(2));
  // ffmpeg counts a broadcast's time from the first of the streams that it uses, and its versions
  // disagree on how. They agree once the source's video is one of those.
  if (is_broadcast()) add_words(command, "-map 1:V:0 -c copy -frames:v 1 -f null -");
}

bool TrackPlan::is_broadcast() const {
  return media_.is_format("mpegts") || media_.is_format("mpeg") || media_.is_format("ogg");
}

bool TrackPlan::is_whole() const {
  return tracks_.first_frame == 0 && tracks_.frames == 0;
}

std::string TrackPlan::map(const Entries& stream, const char* kind, int& count) {
  options_ += " -map 1:" + text_of(stream.number("index"));
  earliest_ = std::min(earliest_, stream.number("start_time", earliest_));
  return std::string(":") + kind + ":" + std::to_string(count++) + " ";
}

void TrackPlan::tell(const Entries& stream, const std::string& what) const {
  const std::string codec = stream.text("codec_name");
  notice_(media_.file.path() + ": track " + stream.text("index") + " (" +
          (codec.empty() ? stream.text("codec_tag_string") : codec) + ") " + what);
}

void TrackPlan::add_sound(const Entries& stream) {
  const std::string codec = stream.text("codec_name");
  if (!is_known_sound(stream))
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
  if (stream.number("channels") > kMostSoundChannels)
    tell(stream, "keeps only its first two channels");
  options_ += sound_encoding(stream, which, container_);
}

void TrackPlan::add_subtitles(const Entries& stream) {
  const std::string codec = stream.text("codec_name");
  const bool text = is_among(codec, {"ass", "ssa", "subrip", "srt", "webvtt", "mov_text", "text"});
  const bool copied =
      container_.format == "matroska" && is_among(codec, {"ass", "subrip", "webvtt", "dvd_subtitle",
                                                          "dvb_subtitle", "hdmv_pgs_subtitle"});
  if (!copied && (!text || container_.subtitle_codec == nullptr))
    return tell(stream, "is left out, as " + std::string(container_.extension) +
                            " cannot hold these subtitles");
  const std::string which = map(stream, "s", subtitles_);
  options_ += " -c" + which + (copied ? "copy" : container_.subtitle_codec);
}

void TrackPlan::add_timecode() {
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

}  // namespace morphogen::inline io
