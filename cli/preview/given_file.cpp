#include "preview/given_file.h"

#include <cstring>
#include <filesystem>

#include "core/os/output_file.h"
#include "core/spool.h"
#include "core/text.h"
#include "io/formats.h"
#include "morphogen/error.h"

namespace morphogen::preview {
namespace {

/// As RFC 8187 writes a header's text.
std::string percent_encoded(const std::string& text) {
  std::string encoded;
  for (const char c : text) {
    const auto byte = static_cast<uint8_t>(c);
    encoded +=
        std::isalnum(byte) != 0 || c == '.' || c == '-' ? std::string(1, c) : "%" + hex_of({byte});
  }
  return encoded;
}

}  // namespace

GivenFile::GivenFile(const Request& request, const std::string& scratch)
    : dropped_(std::make_shared<Descriptor>(Descriptor::in_folder(scratch_folder(scratch)))),
      name_(request.value("name")) {
  const auto require_no = [&](int error) {
    if (error != 0)
      throw Error(name_ + ": cannot keep it in " + scratch_folder(scratch) + " (" +
                  std::strerror(error) + "); give another --scratch");
  };
  require_no(*dropped_ ? 0 : errno);
  path_ = "/proc/self/fd/" + std::to_string(dropped_->number());
  const auto keep = [&](std::string_view piece) {
    require_no(write_all(dropped_->number(), piece.data(), piece.size()));
  };
  if (!request.read_body || !request.read_body(keep))
    throw Error(name_ + ": it did not arrive whole; drop it again");
}

bool GivenFile::is_plain_picture() const {
  using enum FileKind;
  const FileKind kind = recognise(InputFile(path_)).kind;
  return kind == png || kind == jpeg || kind == tiff || kind == gif || kind == heic ||
         kind == avif || kind == webp || kind == exr || kind == jxl || kind == photoshop ||
         kind == svg || kind == other_picture;
}

bool GivenFile::is_plain_video() const {
  const FileKind kind = recognise(InputFile(path_)).kind;
  return kind == FileKind::video || kind == FileKind::y4m;
}

Response download_of(const std::string& path, const std::string& name) {
  return {
      .type = "application/octet-stream",
      .body = "",
      .headers = {{"Content-Disposition", "attachment; filename*=UTF-8''" + percent_encoded(name)}},
      .file = std::make_shared<Descriptor>(Descriptor::opened(path, Descriptor::Access::read)),
      .file_bytes = static_cast<int64_t>(std::filesystem::file_size(path))};
}

}  // namespace morphogen::preview
