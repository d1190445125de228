#include "io/video/y4m.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>
#include <utility>

#include "core/fixed.h"
#include "core/text.h"
#include "core/threads.h"
#include "io/digest.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

constexpr int kLongestVideoSide = 65535;

/// The shares of red and blue in luma.
struct LumaWeights {
  double red;
  double blue;

  LumaWeights(const VideoFormat& video, Size size) {
    const bool high = video.high_definition.value_or(is_high_definition(size));
    red = high ? 0.2126 : 0.299;
    blue = high ? 0.0722 : 0.114;
  }
  [[nodiscard]] double green() const { return 1 - red - blue; }
};

/// Factors are over 2^16.
int64_t factor_of(double value) {
  return std::llround(65536 * value);
}

/// 0 unless it is all digits.
int whole_number(std::string_view text) {
  int value = 0;
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && rest == text.data() + text.size() ? std::max(value, 0) : 0;
}

/// The commonest conversion, of 8 bits, in a form that compilers vectorise. Its results are those
/// of the general loop. The factors are for luma, red from V, green from V and U, and blue from U.
MORPHOGEN_CLONED_FOR_AVX2 void rgb_from_yuv(std::array<const uint8_t*, 3> planes, int width,
                                            int black, std::array<int, 5> factors,
                                            uint8_t* __restrict out) {
  const auto level = [](int value) {
    return static_cast<uint8_t>(clamp((value + 32768) >> 16, 0, 255));
  };
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int64_t x = 0; x < width; ++x) {
    const int u = planes[1][x] - 128;
    const int v = planes[2][x] - 128;
    const int light = factors[0] * (planes[0][x] - black);
    out[3 * x] = level(light + factors[1] * v);
    out[3 * x + 1] = level(light - factors[2] * v - factors[3] * u);
    out[3 * x + 2] = level(light + factors[4] * u);
  }
}

template <class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void grey_from_luma(const Sample* luma, int width, int black,
                                              int64_t per_luma, Sample* out) {
  // At 8 bits, 32 are enough for the product, and vectorise much better.
  using Product = std::conditional_t<sizeof(Sample) == 1, int32_t, int64_t>;
  const auto factor = static_cast<Product>(per_luma);
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int x = 0; x < width; ++x)
    out[x] = static_cast<Sample>(clamp<Product>((factor * (luma[x] - black) + 32768) >> 16, 0,
                                                (1 << (8 * sizeof(Sample))) - 1));
}

/// Doubles a row of colour, whose samples lie between the pixels. The `near` row counts three times
/// as much as the `far`.
template <class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void widen_colour(const Sample* near, const Sample* far, int64_t count,
                                            Sample* out) {
  const auto column = [=](int64_t x) { return 3 * near[x] + far[x]; };
  out[0] = static_cast<Sample>((column(0) + 2) >> 2);
  out[2 * count - 1] = static_cast<Sample>((column(count - 1) + 2) >> 2);
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int64_t x = 1; x < count; ++x) {
    const int left = column(x - 1);
    const int right = column(x);
    out[2 * x - 1] = static_cast<Sample>((3 * left + right + 8) >> 4);
    out[2 * x] = static_cast<Sample>((left + 3 * right + 8) >> 4);
  }
}

std::span<const uint8_t> bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

}  // namespace

Y4mReader::Y4mReader(InputFile file, bool luma_only, std::optional<bool> high_definition)
    : file_(std::move(file)) {
  if (!file_.head().starts_with("YUV4MPEG2 ")) {
    file_.fail("it is not a Y4M stream; make one with 'ffmpeg -i FILE -f yuv4mpegpipe -'");
  }
  video_.high_definition = high_definition;
  std::string colour_space = "420";
  std::istringstream header(read_header().value_or(""));
  for (std::string word; header >> word;) {
    const std::string value = word.substr(1);
    if (word[0] == 'W') format_.size.width = whole_number(value);
    if (word[0] == 'H') format_.size.height = whole_number(value);
    if (word[0] == 'F') video_.rate = fraction_in(value, video_.rate);
    if (word[0] == 'A') video_.pixel_aspect = fraction_in(value, video_.pixel_aspect);
    if (word[0] == 'C') colour_space = value;
    if (word == "It" || word == "Ib" || word == "Im") second_field_ = word == "Ib" ? 0 : 1;
    if (word == "XCOLORRANGE=FULL") full_range_ = true;
  }
  const auto [least, greatest] = std::minmax(format_.size.width, format_.size.height);
  if (least < 1 || greatest > kLongestVideoSide)
    file_.fail_damaged("Y4M", "its sides must be 1 to 65535");
  parse_colour_space(colour_space);
  format_.channels = luma_only || chroma_.width == 0 ? 1 : 3;
  format_.depth = bits_ > 8 ? 16 : 8;
  format_.pixel_aspect = video_.pixel_aspect.value();
  video_.deep = bits_ > 8;
}

void Y4mReader::parse_colour_space(const std::string& name) {
  const bool mono = name.starts_with("mono");
  const std::string kind = name.substr(0, mono ? 4 : 3);
  const std::string rest = name.substr(kind.size());
  if (!rest.empty() && rest != "jpeg" && rest != "mpeg2" && rest != "paldv")
    bits_ = whole_number(rest.substr(mono ? 0 : 1));
  if (bits_ < 8 || bits_ > 16 ||
      (!mono && kind != "420" && kind != "422" && kind != "444" && kind != "411")) {
    file_.fail("Y4M in the form '" + name + "' is not read; give ffmpeg '-pix_fmt yuv444p'");
  }
  subsampling_ = {kind == "444" ? 1 : kind == "411" ? 4 : 2, kind == "420" ? 2 : 1};
  if (mono) return;
  chroma_ = {divide_up(format_.size.width, subsampling_.width),
             divide_up(format_.size.height, subsampling_.height)};
}

int64_t Y4mReader::frame_count() const {
  return file_.size() / (footprint() + 6);
}

int64_t Y4mReader::footprint() const {
  return (format_.size.area() + 2 * chroma_.area()) * (bits_ > 8 ? 2 : 1);
}

std::optional<std::string> Y4mReader::read_header() {
  auto line = file_.read_line();
  if (line && line->size() == kLongestLine) file_.fail_damaged("Y4M", "a header has no end");
  return line;
}

bool Y4mReader::advance() {
  const auto line = read_header();
  if (!line) return false;
  if (!line->starts_with("FRAME")) file_.fail_damaged("Y4M", "a frame has no header");
  planes_.resize(footprint());
  if (file_.read(planes_) < planes_.size()) file_.fail_truncated();
  if (second_field_ && bits_ == 8) deinterlace<uint8_t>();
  if (second_field_ && bits_ > 8) deinterlace<uint16_t>();
  return true;
}

void Y4mReader::copy_to(Raster& frame) const {
  frame.reshape(format_);
  parallel_ranges({0, format_.size.height}, 64, [&](Range rows) {
    if (bits_ == 8) convert<uint8_t>(frame, rows);
    if (bits_ > 8) convert<uint16_t>(frame, rows);
  });
}

uint64_t Y4mReader::digest(uint64_t before) const {
  const std::string form =
      text_of(format_.size) + text_of(video_.pixel_aspect, ':') + (full_range_ ? "F" : "");
  return digest_of(planes_.data(), planes_.size(), digest_of_text(form, before));
}

/// A sample of the second field is kept where it lies between those above and below it, as it does
/// where nothing moves. The teeth of a comb do not.
template <class Sample>
void Y4mReader::deinterlace() {
  auto* plane = reinterpret_cast<Sample*>(planes_.data());
  for (const Size size : {format_.size, chroma_, chroma_}) {
    const auto row = [&](int y) { return plane + int64_t{y} * size.width; };
    for (int y = *second_field_; y < size.height && size.height > 1; y += 2) {
      const Sample* above = row(y > 0 ? y - 1 : 1);
      const Sample* below = row(y + 1 < size.height ? y + 1 : y - 1);
      for (int x = 0; x < size.width; ++x)
        row(y)[x] =
            std::clamp(row(y)[x], std::min(above[x], below[x]), std::max(above[x], below[x]));
    }
    plane += size.area();
  }
}

template <class Sample>
void Y4mReader::convert(Raster& frame, Range rows) const {
  static constexpr int64_t kFull = (1 << (8 * sizeof(Sample))) - 1;
  const int step = 1 << (bits_ - 8);
  const int black = full_range_ ? 0 : 16 * step;
  const double chroma_scale = 2.0 * kFull / (full_range_ ? 256 * step - 1 : 224 * step);
  const LumaWeights weights(video_, format_.size);
  const int64_t per_luma = factor_of(1.0 * kFull / (full_range_ ? 256 * step - 1 : 219 * step));
  const int64_t red_per_v = factor_of(chroma_scale * (1 - weights.red));
  const int64_t blue_per_u = factor_of(chroma_scale * (1 - weights.blue));
  const int64_t green_per_v =
      factor_of(chroma_scale * (1 - weights.red) * weights.red / weights.green());
  const int64_t green_per_u =
      factor_of(chroma_scale * (1 - weights.blue) * weights.blue / weights.green());
  const auto level = []<class Product>(Product value) {
    return static_cast<Sample>(std::clamp<Product>((value + 32768) >> 16, 0, kFull));
  };

  const auto* planes = reinterpret_cast<const Sample*>(planes_.data());
  const int width = format_.size.width;
  const int shift = subsampling_.width == 4 ? 2 : 0;
  std::vector<Sample> widened(size_t{4} * chroma_.width);
  const auto colour_row = [&](int part, int y) -> const Sample* {
    const auto row = [&](int at) {
      return planes + format_.size.area() + part * chroma_.area() +
             int64_t{std::clamp(at, 0, chroma_.height - 1)} * chroma_.width;
    };
    if (subsampling_.width != 2) return row(y);
    Sample* out = &widened[size_t{2} * part * chroma_.width];
    const bool is_halved = subsampling_.height == 2;
    widen_colour(row(is_halved ? y / 2 : y), row(is_halved ? y / 2 + y % 2 * 2 - 1 : y),
                 chroma_.width, out);
    return out;
  };
  for (int y = rows.begin; y < rows.end; ++y) {
    const Sample* luma = planes + size_t{1} * y * width;
    auto* out = reinterpret_cast<Sample*>(frame.row(y));
    if (format_.channels == 1) {
      grey_from_luma(luma, width, black, per_luma, out);
      continue;
    }
    const Sample* us = colour_row(0, y);
    const Sample* vs = colour_row(1, y);
    if constexpr (sizeof(Sample) == 1) {
      if (shift == 0) {
        const auto narrow = [](int64_t factor) { return static_cast<int>(factor); };
        rgb_from_yuv({luma, us, vs}, width, black,
                     {narrow(per_luma), narrow(red_per_v), narrow(green_per_v), narrow(green_per_u),
                      narrow(blue_per_u)},
                     out);
        continue;
      }
    }
    for (int x = 0; x < width; ++x) {
      const int64_t light = per_luma * (luma[x] - black);
      const int u = us[x >> shift] - 128 * step;
      const int v = vs[x >> shift] - 128 * step;
      *out++ = level(light + red_per_v * v);
      *out++ = level(light - green_per_v * v - green_per_u * u);
      *out++ = level(light + blue_per_u * u);
    }
  }
}

void require_video_size(const std::string& name, Size size, int longest,
                        const std::string& holder) {
  if (std::max(size.width, size.height) <= longest) return;
  throw UsageError(name + ": " + holder + " stops at " + std::to_string(longest) +
                   " pixels a side, and this is " + text_of(size) +
                   "; give a smaller --size, or write numbered pictures");
}

Y4mWriter::Y4mWriter(std::string name, const VideoFormat& video, Output output)
    : name_(std::move(name)), video_(video), output_(std::move(output)) {}

int64_t Y4mWriter::accept(const PictureFormat& format) {
  if (format.cmyk) throw UsageError(name_ + ": video holds no CMYK; write numbered TIFFs");
  if (format.has_alpha())
    throw UsageError(name_ + ": Y4M holds no transparency; name a .mov, .webm or .mkv");
  require_video_size(name_, format.size, kLongestVideoSide, "Y4M");
  return format.size.area() * (format.depth / 8) * (format.channels == 1 ? 2 : 3);
}

RowCoding y4m_coding(const VideoFormat& video, Size size) {
  if (video.halves_colour) return RowCoding::halved_yuv709;
  return video.high_definition.value_or(is_high_definition(size)) ? RowCoding::yuv709
                                                                  : RowCoding::yuv601;
}

void Y4mWriter::write(const Raster& frame) {
  const PictureFormat format = frame.format.coded(y4m_coding(video_, frame.format.size));
  const bool is_grey = format.channels == 1;
  const bool is_halved = is_grey || format.coding == RowCoding::halved_yuv709;
  const auto [width, height] = format.size;
  const Size colour = is_halved ? Size{divide_up(width, 2), divide_up(height, 2)} : format.size;
  const int64_t sample = format.depth / 8;
  if (planes_.empty()) {
    const std::string space =
        is_halved ? (sample > 1 ? "420p10" : "420jpeg") : (sample > 1 ? "444p10" : "444");
    output_(bytes_of("YUV4MPEG2 W" + std::to_string(width) + " H" + std::to_string(height) + " F" +
                     text_of(video_.rate, ':') + " Ip A" + text_of(video_.pixel_aspect, ':') +
                     " C" + space + " XCOLORRANGE=LIMITED\n"));
    // No colour, which is what grey keeps.
    planes_.assign(sample * (format.size.area() + 2 * colour.area()), 128);
    if (sample > 1)
      std::fill_n(reinterpret_cast<uint16_t*>(planes_.data()), planes_.size() / 2, 512);
  }
  output_(bytes_of("FRAME\n"));
  const bool comes_coded = frame.format.coding != RowCoding::plain;
  if (is_grey && comes_coded) {
    output_(frame.bytes);
    return output_(std::span(planes_).subspan(frame.bytes.size()));
  }
  const RowCoder coder = format.coder();
  parallel_ranges({0, height}, 64, [&, width = width](Range rows) {
    std::vector<uint8_t> coded(format.row_bytes());
    for (int y = rows.begin; y < rows.end; ++y) {
      if (!comes_coded)
        code_row(coder, y, frame.row(y), frame.row(std::max(coder.other_row(y), 0)), coded.data());
      const uint8_t* row = comes_coded ? frame.row(y) : coded.data();
      const auto put = [&](int64_t first, int count) {
        std::copy_n(std::exchange(row, row + sample * count), sample * count,
                    &planes_[sample * first]);
      };
      put(int64_t{y} * width, width);
      for (int part = 0; part < 2 && !is_grey; ++part) {
        if (!is_halved || part == y % 2)
          put(format.size.area() + part * colour.area() +
                  int64_t{is_halved ? y / 2 : y} * colour.width,
              colour.width);
      }
    }
  });
  output_(planes_);
}

}  // namespace morphogen::inline io
