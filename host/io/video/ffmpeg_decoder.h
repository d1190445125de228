// The ffmpeg program as a decoder: what it is told, and the streams that it writes.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/metadata/cicp.h"
#include "io/video/media_file.h"
#include "morphogen/error.h"

namespace morphogen::inline io {

/// What ffmpeg's name for a form of pixel says about it.
struct PixelForm {
  explicit PixelForm(const Entries& video);

  std::string name;
  bool side_alpha, alpha, deep, rgb, grey, linear;
};

Cicp colour_of(const Entries& video);

/// The start of the scale filter's options. ffmpeg would take all untagged video as Rec. 601.
std::string scale_filter(const MediaFile& media);

/// Whether NVDEC must give the pixels that ffmpeg's own decoder does. These codecs' standards fix
/// every bit; MPEG-2's and JPEG's allow a decoder some rounding, and AV1's its own film grain.
bool suits_nvdec(const MediaFile& media);

/// ffmpeg, writing a file's pictures to a pipe.
class Decoder {
 public:
  /// `output` is the options of what it writes. It is also given the `other_files`, from number 1.
  Decoder(const MediaFile& media, const std::string& output, std::vector<int> other_files = {},
          bool on_card = false);

  [[nodiscard]] Child& program() { return program_; }

  /// If ffmpeg has failed, its stream breaks off; its own complaint says more. `work` reads that
  /// stream, and fails only at its end.
  template <class Work>
  auto blaming_ffmpeg(const Work& work, const std::function<void()>& close_stream) {
    try {
      return work();
    } catch (const Error&) {
      close_stream();
      program_.finish();
      throw;
    }
  }

 private:
  Child program_;
};

/// Reads PAM pictures, one after another, as ffmpeg writes them.
class PamStream final : public RowSource {
 public:
  explicit PamStream(InputFile file) : file_(std::move(file)) {}

  /// What makes ffmpeg write such a stream: the last of the scale filter's options, the form of
  /// pixel that it gives, and the options of the output.
  static constexpr const char* kScaling = "flags=accurate_rnd+full_chroma_int+bitexact";
  static std::string pixel_form(const MediaFile& media);
  static std::string options(const MediaFile& media);

  /// Reads the next picture's header. Returns false at the end.
  bool next();

  void set_pixel_aspect(double aspect) { format_.pixel_aspect = aspect; }
  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  void read(uint8_t* row) override;

 private:
  InputFile file_;
  PictureFormat format_;
};

}  // namespace morphogen::inline io
