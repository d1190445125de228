#include "preview/printer.h"

#include <fcntl.h>

#include <algorithm>
#include <cstring>
#include <filesystem>

#include "core/spool.h"
#include "core/text.h"

namespace morphogen::preview {
namespace {

/// A new folder, which goes again with all that it holds.
class PassingFolder {
 public:
  explicit PassingFolder(const std::string& scratch) {
    const std::string parent = scratch_folder(scratch);
    path_ = parent + "/morphogen-XXXXXX";
    if (mkdtemp(path_.data()) == nullptr)
      throw Error(parent + ": cannot keep a scratch file there (" + std::strerror(errno) +
                  "); give another --scratch");
  }
  ~PassingFolder() {
    std::error_code error;
    std::filesystem::remove_all(path_, error);
  }
  PassingFolder(const PassingFolder&) = delete;
  PassingFolder& operator=(const PassingFolder&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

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

std::string output_name(const Look& look, const Source* source, const std::string& format) {
  constexpr std::array kFormats{"png", "tif", "jpg", "svg", "pdf"};
  if (std::find(kFormats.begin(), kFormats.end(), format) == kFormats.end())
    throw UsageError("the format must be png, tif, jpg, svg or pdf");
  std::string stem = look.command->reads_picture && source != nullptr
                         ? std::filesystem::path(source->name()).stem().string() + "-"
                         : "";
  // It would be taken for a pattern of frames.
  std::replace(stem.begin(), stem.end(), '%', '_');
  return stem + look.command->name + "." + format;
}

int64_t Printer::render(const Look& look, const Source* source, const std::string& format) {
  const std::string name = output_name(look, source, format);
  return lane_.take_turn(look, true, [&](Engine& engine, const Engine::Progress& progress) {
    const PassingFolder folder(engine.settings().hardware.scratch);
    const std::string path = folder.path() + "/print." + format;
    const bool reads = look.command->reads_picture && source != nullptr;
    try {
      engine.render_files({reads ? source->path() : ""}, path, {}, progress);
    } catch (const UsageError& error) {
      const std::string message = error.what();
      throw UsageError(message.starts_with(path) ? name + message.substr(path.size()) : message);
    }
    const std::lock_guard lock(mutex_);
    file_ = {200,
             "application/octet-stream",
             "",
             {{"Content-Disposition", "attachment; filename*=UTF-8''" + percent_encoded(name)}},
             std::make_shared<Descriptor>(open(path.c_str(), O_RDONLY | O_CLOEXEC)),
             static_cast<int64_t>(std::filesystem::file_size(path))};
    return file_->file_bytes;
  });
}

Response Printer::download() const {
  const std::lock_guard lock(mutex_);
  if (!file_) throw UsageError("nothing has been rendered yet");
  return *file_;
}

}  // namespace morphogen::preview
