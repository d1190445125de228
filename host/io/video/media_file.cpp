#include "io/video/media_file.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/os/decimal.h"
#include "core/text.h"
#include "io/formats.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

/// The kinds of file that ffmpeg may open. Playlists are left out, as it would follow them to other
/// files; and so is text, which it would draw as a terminal does.
constexpr const char* kMediaFormats =
    "mov,matroska,avi,mpegts,mpeg,mxf,flv,ogg,asf,ivf,nut,dv,gxf,lxf,wtv,rm,swf,nsv,nuv,r3d,cine,"
    "mlv,ser,bink,smk,roq,flic,dhav,ifv,mpjpeg,smjpeg,yuv4mpegpipe,apng,gif,ico,fits,iff,image2,"
    "h261,h263,h264,hevc,vvc,evc,m4v,mpegvideo,mjpeg,mjpeg_2000,obu,av1,vc1,vc1test,dirac,dnxhd,"
    "cavsvideo,avs2,avs3,apv,jpegxl_anim,alias_pix,brender_pix,"
    "bmp_pipe,cri_pipe,dds_pipe,dpx_pipe,exr_pipe,gem_pipe,gif_pipe,hdr_pipe,j2k_pipe,jpeg_pipe,"
    "jpegls_pipe,jpegxl_pipe,pam_pipe,pbm_pipe,pcx_pipe,pfm_pipe,pgm_pipe,pgmyuv_pipe,pgx_pipe,"
    "phm_pipe,photocd_pipe,pictor_pipe,png_pipe,ppm_pipe,qdraw_pipe,qoi_pipe,sgi_pipe,"
    "sunrast_pipe,tiff_pipe,vbn_pipe,webp_pipe,xbm_pipe,xpm_pipe,xwd_pipe,"
    "wav,w64,mp3,flac,aac,aiff,caf,au,ac3,eac3,wv,ape";

using SectionVisitor = std::function<void(const std::string& name, const Entries&)>;

/// Calls `visit` for each stream, packet and the like. Returns ffprobe, finished.
std::unique_ptr<Child> probe(const MediaFile& media, const std::string& entries,
                             const SectionVisitor& visit) {
  CommandLine command;
  add_words(command, "ffprobe -v error -show_entries " + entries);
  media.add_as_input(command, 0);
  auto program = std::make_unique<Child>(media.file.path(), command, Child::Pipe::from_it,
                                         std::vector{media.file.descriptor()});
  InputFile output = program->output();
  std::string section;
  Entries found;
  while (const auto line = output.read_line()) {
    if (section.empty() && line->starts_with('[')) {
      section = line->substr(1, line->size() - 2);
    } else if (*line == "[/" + section + "]") {
      visit(std::exchange(section, ""), std::exchange(found, {}));
    } else if (const size_t equals = line->find('='); equals != std::string::npos) {
      found.set(lower_case(line->substr(0, equals)), line->substr(equals + 1));
    }
  }
  return program;
}

/// The times of a video's frames, from its packets in the order in which they are stored.
class FrameTimes {
 public:
  explicit FrameTimes(bool endless) : endless_(endless), waiting_for_key_(endless) {}

  void add(const Entries& packet) {
    const std::string flags = packet.text("flags");
    waiting_for_key_ = waiting_for_key_ && !flags.starts_with('K');
    // An edit list marks the packets that are decoded but not shown.
    if (waiting_for_key_ || flags.find('D') != std::string::npos) return;
    const double decoded = packet.number("dts_time", NAN);
    // Where recordings were joined the clock jumps, and ffmpeg goes on as if it had not.
    if (const double jump = decoded + shift_ - expected_; endless_ && (jump < -0.15 || jump > 10))
      shift_ -= jump;
    const Packet& added = packets_.emplace_back(Packet{
        packet.number("pts_time", NAN) + shift_, decoded + shift_, packet.number("duration_time")});
    expected_ = (std::isnan(decoded) ? expected_ : added.decoded) + added.length;
  }

  [[nodiscard]] bool empty() const { return packets_.empty(); }

  /// How long each is shown. A raw stream has no times, and only says how long a frame lasts.
  [[nodiscard]] std::vector<double> seconds() const {
    for (const auto clock : {&Packet::shown, &Packet::decoded}) {
      std::vector<std::pair<double, double>> times;
      for (const Packet& packet : packets_) {
        if (!std::isnan(packet.*clock)) times.emplace_back(packet.*clock, packet.length);
      }
      // The first and last few may lack a time.
      if (times.size() < std::max<size_t>(packets_.size(), 4) - 3) continue;
      std::sort(times.begin(), times.end());
      std::vector<double> lengths;
      for (size_t i = 1; i < times.size(); ++i)
        lengths.push_back(times[i].first - times[i - 1].first);
      // The last frame's own length is often missing, or one tick of the clock.
      const double before = lengths.empty() ? 0 : lengths.back();
      lengths.push_back(times.back().second > 0.0015 ? times.back().second : before);
      return lengths;
    }
    std::vector<double> lengths;
    lengths.reserve(packets_.size());
    for (const Packet& packet : packets_) lengths.push_back(packet.length);
    return lengths;
  }

 private:
  struct Packet {
    double shown;
    double decoded;
    double length;
  };

  bool endless_;
  bool waiting_for_key_;
  double shift_ = 0;
  double expected_ = NAN;
  std::vector<Packet> packets_;
};

/// ffmpeg, decoding the first few frames. Packets cannot tell which of them give a frame.
class FirstFrames {
 public:
  explicit FirstFrames(const MediaFile& media)
      : program_(media.file.path(), command_for(media), Child::Pipe::from_it,
                 {media.file.descriptor()}) {}

  /// Sets the first frame's size and shape. Returns the frames' times on the file's own clock.
  std::vector<double> read_into(MediaFile& media) {
    std::vector<double> times;
    InputFile output = program_.output();
    while (const auto line = output.read_line()) {
      const std::string value = line->substr(line->rfind(' ') + 1);
      if (line->starts_with("#dimensions"))
        media.size = {std::atoi(value.c_str()),
                      std::atoi(value.substr(value.find('x') + 1).c_str())};
      if (line->starts_with("#sar")) media.pixel_aspect = fraction_in(value, {1, 1});
      // A frame's line begins with its stream and its time.
      if (line->starts_with("0,"))
        times.push_back(static_cast<double>(std::atoll(line->c_str() + 2)) / 1e6);
    }
    // Any other complaint is left to the decoder that reads all the frames.
    if (!times.empty()) return times;
    if (!program_.wait() || !program_.log().empty()) program_.fail();
    media.file.fail("it holds no frames; check it");
  }

 private:
  static CommandLine command_for(const MediaFile& media) {
    CommandLine command;
    add_words(command, "ffmpeg -v error -nostdin -copyts");
    media.add_as_input(command, 0);
    add_words(command,
              "-map 0:V:0 -frames:v 6 -vf " + media.first_filters() +
                  "null -fps_mode passthrough -enc_time_base 1/1000000 -f framecrc pipe:1");
    return command;
  }

  Child program_;
};

/// `end` is where its last packet ends, and `log` what ffprobe said on the way there.
void require_whole(const MediaFile& media, double end, const std::string& log) {
  // ffmpeg takes the end of a file for the end of its video, and at most mentions it. An AVI's
  // stated length is scaled to what is left of the file, but its count of frames is not.
  const double stated =
      media.is_format("avi")
          ? media.video.number("nb_frames") /
                fraction_in(media.video.text("r_frame_rate"), media.timing.rate).value()
          : media.container.number("duration");
  const double missing = stated - end;
  const bool states_length = media.is_format("avi") || media.is_format("matroska") ||
                             media.is_format("mov") || media.is_format("mxf") ||
                             media.is_format("ivf");
  const auto was_said = [&log](const char* words) { return log.find(words) != std::string::npos; };
  if (std::ranges::any_of(std::array{"ended prematurely", "partial file"}, was_said) ||
      (states_length && missing > std::max({0.5, 3 / media.timing.rate.value(), 0.02 * stated}))) {
    media.file.fail(
        "the file ends before the video does; copy it again, or keep what is there with 'ffmpeg -i "
        "FILE -c copy mended.mkv'");
  }
}

/// ffmpeg would give these in the wrong colours, or fail obscurely.
void require_known_colours(const MediaFile& media) {
  if (media.video.number("dv_profile") > 0 &&
      media.video.number("dv_bl_signal_compatibility_id") == 0)
    media.file.fail(
        "it is Dolby Vision of profile " + media.video.text("dv_profile") +
        ", whose colours only Dolby's players know; export it as HDR10, HLG or Rec. 709");
  const std::string matrix = media.video.text("color_space");
  for (const char* odd : {"ycgco", "bt2020c", "smpte2085", "chroma-derived", "ictcp", "ipt"}) {
    if (matrix.starts_with(odd))
      media.file.fail("its colour space is tagged " + matrix +
                      ", which is not read; export it as Rec. 709 or bt2020nc");
  }
}

/// Whether the rate counts fields, of which the decoder joins two into each frame.
bool counts_fields(const MediaFile& media, const std::vector<double>& first_times) {
  const double rate = media.timing.rate.value();
  const auto is_not_two_apart = [rate](double a, double b) {
    return std::fabs((b - a) * rate - 2) > 0.25;
  };
  // Frames of a variable rate may lie as far apart, but then so do their packets.
  const bool interlaced =
      !media.video.text("field_order").empty() && media.video.text("field_order") != "progressive";
  return first_times.size() > 1 && (interlaced || media.timing.regular) &&
         std::adjacent_find(first_times.begin(), first_times.end(), is_not_two_apart) ==
             first_times.end();
}

}  // namespace

std::string Entries::text(const std::string& name) const {
  const auto found = values_.find(name);
  const bool known = found != values_.end() && found->second != "N/A" && found->second != "unknown";
  return known ? found->second : "";
}

double Entries::number(const std::string& name, double otherwise) const {
  const std::string value = text(name);
  double read = NAN;
  read_decimal(value, read);
  return std::fabs(read) < 1e12 ? read : otherwise;
}

bool is_known_sound(const Entries& stream) {
  return stream.text("codec_type") == "audio" && !stream.text("codec_name").empty() &&
         !stream.text("sample_fmt").empty() && stream.number("channels") >= 1 &&
         stream.number("sample_rate") >= 1;
}

const Entries* MediaFile::sound() const {
  const auto found = std::ranges::find_if(streams, is_known_sound);
  return found != streams.end() ? &*found : nullptr;
}

MediaFile::MediaFile(InputFile opened, Wanted wanted) : file(std::move(opened)) {
  if (!file.is_seekable())
    file.fail("only Y4M, PNG, JPEG and WebP can be read from a pipe; save it to a file");
  if (wanted == Wanted::pictures && recognise(file).name == "Targa") {
    // It alone has no signature, and ffprobe cannot be told what a file is.
    container.set("format_name", "image2");
    video.set("codec_name", "targa");
    video.set("pix_fmt", "bgra");
    return;
  }
  const auto program = probe(
      *this,
      "format=format_name,start_time,duration:format_tags=timecode,comment,title,artist,copyright:"
      "chapter=start_time,end_time:chapter_tags=title:stream=index,codec_type,"
      "codec_name,codec_tag_string,width,height,pix_fmt,sample_aspect_ratio,field_order,color_"
      "space,color_transfer,"
      "color_primaries,r_frame_rate,start_time,nb_frames,sample_fmt,sample_rate,channels:"
      "stream_tags=timecode,alpha_mode:stream_disposition=attached_pic:stream_side_data=rotation,"
      "dv_profile,dv_bl_signal_compatibility_id",
      [this](const std::string& name, const Entries& entries) {
        if (name == "STREAM") streams.push_back(entries);
        if (name == "CHAPTER") chapters.push_back(entries);
        if (name == "FORMAT") container = entries;
      });
  if (wanted == Wanted::sound) {
    if (!program->wait() || sound() == nullptr)
      file.fail(
          "it holds no sound that ffmpeg can read; give a file such as a WAV, FLAC, MP3 or M4A");
    video_start = sound()->number("start_time");
    return;
  }
  if (!program->wait()) {
    if (program->log().find("not on whitelist") != std::string::npos)
      file.fail(
          "it is a playlist or text, and not a picture or video; give the picture or video itself");
    file.fail("it is damaged, or not a picture or video that morphogen or ffmpeg can read" +
              (program->log().empty() ? "" : " (" + program->complaint() + ")") +
              "; check the file");
  }
  const auto found = std::find_if(streams.begin(), streams.end(), [](const Entries& stream) {
    return stream.text("codec_type") == "video" && stream.number("disposition:attached_pic") == 0;
  });
  if (found == streams.end()) file.fail("it holds no picture or video; check the name");
  video = *found;
  require_known_colours(*this);
  if (!video.text("pix_fmt").empty() && video.number("width") >= 1 && video.number("height") >= 1)
    return;
  if (!program->log().empty())
    file.fail("ffmpeg cannot decode its pictures (" + program->complaint() +
              "); copy it again, or convert it");
  file.fail("this ffmpeg has no decoder for its pictures (" +
            video.text(video.text("codec_name").empty() ? "codec_tag_string" : "codec_name") +
            "); install a newer ffmpeg, or convert it");
}

void MediaFile::scan() {
  FirstFrames first_frames(*this);
  FrameTimes times(is_raw_stream());
  double end = 0;
  const auto program =
      probe(*this, "packet=stream_index,pts_time,dts_time,duration_time,flags",
            [&](const std::string& /*name*/, const Entries& packet) {
              end = std::max(end, packet.number("pts_time", packet.number("dts_time")) +
                                      packet.number("duration_time"));
              if (packet.text("stream_index") == video.text("index")) times.add(packet);
            });
  program->finish();
  if (times.empty()) file.fail("it holds no frames; check it");
  seconds = times.seconds();
  timing = is_format("apng") ? animation_timing(seconds)
                             : timing_of(seconds, fraction_in(video.text("r_frame_rate"), {}));
  if (!is_raw_stream()) require_whole(*this, end, program->log());

  const std::vector<double> first_times = first_frames.read_into(*this);
  video_start = first_times.front();
  if (!counts_fields(*this, first_times)) return;
  const auto [numerator, denominator] = timing.rate;
  timing = {numerator % 2 == 0 ? Fraction{numerator / 2, denominator}
                               : Fraction{numerator, 2 * denominator},
            true, (timing.frames + 1) / 2};
}

std::string MediaFile::first_filters() const {
  // A stream that was cut starts with frames that refer to ones which are gone.
  return is_raw_stream() ? "select='if(key+ld(0),st(0,1))'," : "";
}

void MediaFile::add_as_input(CommandLine& command, int index) const {
  if (is_format("image2") && video.text("codec_name") == "targa")
    add_words(command, "-f image2 -c:v targa");
  // ffmpeg knows a PAM only by its name, which it is not told.
  if (recognise(file).name == "PAM") add_words(command, "-f pam_pipe");
  add_words(command, std::string("-protocol_whitelist file -format_whitelist ") + kMediaFormats +
                         " -i " + Child::name_of_file(index));
}

bool MediaFile::is_format(std::string_view name) const {
  return ("," + container.text("format_name") + ",").find("," + std::string(name) + ",") !=
         std::string::npos;
}

bool MediaFile::is_still() const {
  // Several JPEGs on end are a raw stream of Motion JPEG.
  return (container.text("format_name").ends_with("_pipe") || is_format("image2") ||
          is_format("ico") || is_format("fits")) &&
         video.text("codec_name") != "mjpeg";
}

bool MediaFile::is_raw_stream() const {
  return std::ranges::any_of(
      std::array{"mpegts", "mpeg", "mpegvideo", "h264", "hevc", "vvc", "m4v", "obu", "av1", "vc1"},
      [this](const char* name) { return is_format(name); });
}

}  // namespace morphogen::inline io
