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

}  // namespace

TrackPlan::TrackPlan(const Tracks& tracks, const Container& container, const Notice& notice)
    : tracks_(tracks), media_(*tracks.source), container_(container), notice_(notice) {
  for (const Entries& stream : media_.streams) {
    if (stream.text("codec_type") == "audio") add_sound(stream);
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
  const double first = media_.video_start + static_cast<double>(tracks_.first_frame) / rate;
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

void TrackPlan::add_inputs(CommandLine& command, const std::string& frames) const {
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
