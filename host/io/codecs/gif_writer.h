#pragma once

#include <memory>

#include "core/os/output_file.h"
#include "image/raster.h"

struct GifFileType;

namespace morphogen::inline io {

/// Writes a GIF frame by frame, each with a palette of its own.
class GifWriter {
 public:
  /// A moving one repeats for ever.
  GifWriter(OutputFile& file, bool moving, std::string comment = "");
  ~GifWriter();
  GifWriter(const GifWriter&) = delete;
  GifWriter& operator=(const GifWriter&) = delete;

  /// Throws a UsageError unless a GIF can hold such a picture. Returns the memory that it takes.
  [[nodiscard]] int64_t accept(const PictureFormat& format) const;
  /// The frame has 8 bits a sample.
  void write(const Raster& frame, int hundredths_of_a_second);
  void finish();

 private:
  static int on_write(GifFileType* gif, const unsigned char* bytes, int count);
  void begin(Size size);
  void check(int result);

  OutputFile& file_;
  bool moving_;
  std::string comment_;
  GifFileType* gif_ = nullptr;
  std::vector<uint8_t> pending_;
};

/// A still. Takes 8 bits a sample.
std::unique_ptr<RowSink> write_gif(OutputFile& file, const std::string& recipe);

}  // namespace morphogen::inline io
