#include "io/pictures.h"

#include <filesystem>

#include "core/error.h"
#include "core/text.h"
#include "io/png_reader.h"
#include "io/png_writer.h"

namespace morphogen {

std::unique_ptr<RowSource> open_picture(const std::string& path) {
  InputFile file(path);
  if (file.head().empty()) file.fail("the file is empty; give a picture");
  if (file.head().starts_with("\x89PNG")) return read_png(std::move(file));
  file.fail("it is not a PNG picture; convert it to one");
}

std::unique_ptr<RowSink> create_picture(const std::string& path) {
  const std::string extension = lower_case(std::filesystem::path(path).extension().string());
  if (extension == ".png") return write_png(path);
  throw UsageError(path + ": the extension picks the output's format; use .png");
}

}  // namespace morphogen
