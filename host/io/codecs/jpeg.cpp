#include "io/codecs/jpeg.h"

// clang-format off
#include <cstdio>
#include <jpeglib.h>
#include <jerror.h>
// clang-format on

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

#include "core/text.h"
#include "io/codecs/c_guard.h"
#include "io/metadata/credit.h"
#include "io/metadata/exif.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

/// Real files have about ten. A crafted one could have enough to run for hours.
constexpr int kMostScans = 500;

struct JpegErrors : jpeg_error_mgr {
  JpegErrors() : jpeg_error_mgr() {
    jpeg_std_error(this);
    error_exit = leave;
    // libjpeg only warns of damaged pixels, and then makes them up.
    emit_message = [](j_common_ptr state, int level) {
      const int code = state->err->msg_code;
      const bool harmless = code == JWRN_EXTRANEOUS_DATA || code == JWRN_JFIF_MAJOR ||
                            code == JWRN_ADOBE_XFORM || code == JWRN_NOT_SEQUENTIAL ||
                            code == JWRN_BOGUS_ICC;
      if (level < 0 && !harmless) leave(state);
    };
  }

  static void leave(j_common_ptr state) {
    std::array<char, JMSG_LENGTH_MAX> text{};
    state->err->format_message(state, text.data());
    static_cast<JpegErrors*>(state->err)->guard.leave(text.data());
  }

  CGuard guard;
};

template <class State>
struct JpegState : State {
  JpegState(JpegErrors& errors, void* owner) : State() {
    this->err = &errors;
    this->client_data = owner;
  }
  ~JpegState() { jpeg_destroy(reinterpret_cast<j_common_ptr>(this)); }
  JpegState(const JpegState&) = delete;
  JpegState& operator=(const JpegState&) = delete;
};

using JpegBuffer = std::array<JOCTET, 1 << 16>;

class JpegReader final : public RowSource {
 public:
  JpegReader(InputFile file, Decoded& decoded) : file_(std::move(file)) {
    input_.init_source = input_.term_source = [](j_decompress_ptr /*state*/) {};
    input_.fill_input_buffer = fill;
    input_.skip_input_data = skip;
    input_.resync_to_restart = jpeg_resync_to_restart;
    progress_.progress_monitor = [](j_common_ptr state) {
      auto& self = *static_cast<JpegReader*>(state->client_data);
      if (self.state_.input_scan_number > kMostScans) self.errors_.guard.leave("too many scans");
    };
    JOCTET* profile = nullptr;
    unsigned profile_bytes = 0;
    guarded([&] {
      jpeg_create_decompress(&state_);
      state_.src = &input_;
      state_.progress = &progress_;
      jpeg_save_markers(&state_, JPEG_APP0 + 1, 0xFFFF);
      jpeg_save_markers(&state_, JPEG_APP0 + 2, 0xFFFF);
      jpeg_save_markers(&state_, JPEG_COM, 0xFFFF);
      jpeg_read_header(&state_, TRUE);
      whole_ = jpeg_has_multiple_scans(&state_) != 0;
      jpeg_read_icc_profile(&state_, &profile, &profile_bytes);
    });
    decoded.profile.assign(profile, profile + profile_bytes);
    std::free(profile);
    if (state_.out_color_space == JCS_UNKNOWN)
      file_.fail_damaged("JPEG", "it is not grey, colour or CMYK");

    read_markers(decoded);
    const Resolution exif = decoded.exif.resolution;
    const double dpi = state_.X_density * (state_.density_unit == 1 ? 1 : 2.54);
    format_ = {{static_cast<int>(state_.image_width), static_cast<int>(state_.image_height)},
               state_.num_components,
               8,
               state_.density_unit != 0 ? dpi : exif.across};
    format_.cmyk = state_.out_color_space == JCS_CMYK;
    const bool stated = state_.density_unit != 0 || state_.X_density != state_.Y_density;
    format_.pixel_aspect = stated ? pixel_aspect_of(state_.X_density, state_.Y_density)
                                  : pixel_aspect_of(exif.across, exif.down);
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  [[nodiscard]] int64_t footprint() const override {
    auto bytes = static_cast<int64_t>(64 * format_.row_bytes());
    for (int c = 0; whole_ && c < state_.num_components; ++c) {
      const jpeg_component_info& plane = state_.comp_info[c];
      bytes += int64_t{sizeof(JBLOCK)} * (plane.width_in_blocks + 4) * (plane.height_in_blocks + 4);
    }
    return bytes;
  }

  void read(uint8_t* row) override {
    guarded([&] {
      if (state_.output_scanline == 0) jpeg_start_decompress(&state_);
      jpeg_read_scanlines(&state_, &row, 1);
    });
    if (end_supplied_ && !has_every_scan()) file_.fail_truncated();
    // Adobe's programs, and so all others, store CMYK inverted.
    if (format_.cmyk) std::transform(row, row + format_.row_bytes(), row, std::bit_not<>());
  }

 private:
  static boolean fill(j_decompress_ptr state) {
    auto& self = *static_cast<JpegReader*>(state->client_data);
    self.errors_.guard.callback([&] {
      self.input_.next_input_byte = self.buffer_.data();
      self.input_.bytes_in_buffer = self.file_.read(self.buffer_);
      if (self.input_.bytes_in_buffer > 0) return;
      // Some cameras leave out the end marker. If pixels are missing too, libjpeg meets this one
      // too early and says so.
      if (std::exchange(self.end_supplied_, true) || state->input_scan_number == 0)
        self.file_.fail_truncated();
      self.buffer_[0] = 0xFF;
      self.buffer_[1] = JPEG_EOI;
      self.input_.bytes_in_buffer = 2;
    });
    return TRUE;
  }

  static void skip(j_decompress_ptr state, long count) {
    jpeg_source_mgr& input = *state->src;
    for (auto left = static_cast<size_t>(std::max(count, 0L)); left > 0;) {
      if (input.bytes_in_buffer == 0) fill(state);
      const size_t step = std::min(left, input.bytes_in_buffer);
      input.next_input_byte += step;
      input.bytes_in_buffer -= step;
      left -= step;
    }
  }

  /// A file that is cut between two scans looks whole to libjpeg, as does any in arithmetic coding.
  [[nodiscard]] bool has_every_scan() const {
    for (int c = 0; c < state_.num_components; ++c) {
      if (state_.comp_info[c].quant_table == nullptr) return false;
      if (state_.coef_bits != nullptr &&
          std::count(state_.coef_bits[c], state_.coef_bits[c] + DCTSIZE2, 0) < DCTSIZE2)
        return false;
    }
    return state_.arith_code == 0;
  }

  void read_markers(Decoded& decoded) const {
    bool has_exif = false;
    std::string_view xmp;
    for (const auto* marker = state_.marker_list; marker != nullptr; marker = marker->next) {
      const std::string_view text(reinterpret_cast<const char*>(marker->data), marker->data_length);
      if (text.starts_with("Exif") && !std::exchange(has_exif, true))
        decoded.exif = parse_exif({marker->data, marker->data_length});
      if (text.starts_with("http://ns.adobe.com/xap/")) xmp = text;
      // A long one goes on in further comments.
      if (marker->marker == JPEG_COM &&
          (!decoded.recipe.empty() || text.starts_with(kRecipeHeading)))
        decoded.recipe += text;
    }
    add_credit_in_xmp(decoded.exif.credit, xmp);
  }

  template <class Work>
  void guarded(const Work& work) {
    if (errors_.guard.call(work)) return;
    if (end_supplied_) file_.fail_truncated();
    const int code = errors_.msg_code;
    if (code == JERR_BAD_PRECISION || code == JERR_SOF_UNSUPPORTED)
      file_.fail_unsupported("JPEG", errors_.guard.message());
    file_.fail_damaged("JPEG", errors_.guard.message());
  }

  InputFile file_;
  JpegErrors errors_;
  JpegState<jpeg_decompress_struct> state_{errors_, this};
  jpeg_source_mgr input_{};
  jpeg_progress_mgr progress_{};
  JpegBuffer buffer_{};
  PictureFormat format_;
  bool end_supplied_ = false;
  bool whole_ = false;  ///< Whether libjpeg must hold every coefficient before the first row.
};

class JpegWriter final : public RowSink {
 public:
  JpegWriter(OutputFile& file, Encoding encoding) : file_(file), encoding_(std::move(encoding)) {
    output_.init_destination = [](j_compress_ptr state) { drain(state, 0); };
    output_.empty_output_buffer = [](j_compress_ptr state) {
      return drain(state, sizeof(JpegBuffer));
    };
    output_.term_destination = [](j_compress_ptr state) {
      drain(state, sizeof(JpegBuffer) - state->dest->free_in_buffer);
    };
  }

  void begin(const PictureFormat& format) override {
    if (std::max(format.size.width, format.size.height) > JPEG_MAX_DIMENSION) {
      throw UsageError(file_.path() + ": JPEG stops at 65500 pixels a side, and this is " +
                       text_of(format.size) + "; use .tif or .png");
    }
    if (format.depth > 8 || format.has_alpha() || format.cmyk) {
      throw UsageError(file_.path() +
                       ": JPEG is for 8-bit grey or RGB, without transparency; use .tif");
    }
    row_bytes_ = static_cast<int64_t>(format.row_bytes());
    const Profile profile = profile_to_embed(format, encoding_.profile);
    // That is 255 markers.
    constexpr size_t kMostProfileBytes = size_t{255} * 65519;
    if (profile.size() > kMostProfileBytes)
      throw UsageError("--profile: it is too large for a JPEG; use .tif or .png");
    const std::string exif = encoding_.credit.empty() ? "" : exif_of(encoding_.credit);
    guarded([&] {
      jpeg_create_compress(&state_);
      state_.dest = &output_;
      state_.image_width = format.size.width;
      state_.image_height = format.size.height;
      state_.input_components = format.channels;
      state_.in_color_space = format.channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
      jpeg_set_defaults(&state_);
      jpeg_set_quality(&state_, encoding_.quality, TRUE);
      // Marks have colour as fine as their lightness.
      state_.comp_info[0].h_samp_factor = state_.comp_info[0].v_samp_factor = 1;
      state_.density_unit = 1;
      state_.X_density = state_.Y_density =
          static_cast<UINT16>(std::clamp(std::lround(format.dpi), 1L, 65535L));
      jpeg_start_compress(&state_, TRUE);
      write_markers(JPEG_APP0 + 1, exif);
      if (!profile.empty()) jpeg_write_icc_profile(&state_, profile.data(), profile.size());
      write_markers(JPEG_COM, encoding_.recipe);
    });
  }

  [[nodiscard]] int64_t footprint() const override { return 32 * row_bytes_; }

  void write(const uint8_t* row) override {
    auto* writable = const_cast<uint8_t*>(row);
    guarded([&] { jpeg_write_scanlines(&state_, &writable, 1); });
  }

  void finish() override {
    guarded([this] { jpeg_finish_compress(&state_); });
  }

 private:
  void write_markers(int kind, std::string_view bytes) {
    constexpr size_t kMostBytes = 65533;
    for (size_t at = 0; at < bytes.size(); at += kMostBytes)
      jpeg_write_marker(&state_, kind, reinterpret_cast<const JOCTET*>(&bytes[at]),
                        std::min(bytes.size() - at, kMostBytes));
  }

  static boolean drain(j_compress_ptr state, size_t bytes) {
    auto& self = *static_cast<JpegWriter*>(state->client_data);
    self.errors_.guard.callback([&] { self.file_.write(self.buffer_.data(), bytes); });
    self.output_.next_output_byte = self.buffer_.data();
    self.output_.free_in_buffer = self.buffer_.size();
    return TRUE;
  }

  template <class Work>
  void guarded(const Work& work) {
    if (!errors_.guard.call(work))
      throw Error(file_.path() + ": libjpeg failed (" + errors_.guard.message() + ")");
  }

  OutputFile& file_;
  Encoding encoding_;
  JpegErrors errors_;
  JpegState<jpeg_compress_struct> state_{errors_, this};
  jpeg_destination_mgr output_{};
  JpegBuffer buffer_{};
  int64_t row_bytes_ = 0;
};

}  // namespace

Decoded read_jpeg(InputFile file) {
  Decoded decoded;
  decoded.rows = std::make_unique<JpegReader>(std::move(file), decoded);
  return decoded;
}

std::unique_ptr<RowSink> write_jpeg(OutputFile& file, const Encoding& encoding) {
  return std::make_unique<JpegWriter>(file, encoding);
}

}  // namespace morphogen::inline io
