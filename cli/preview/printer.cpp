#include "preview/printer.h"

#include <algorithm>
#include <cstring>
#include <filesystem>

#include "core/spool.h"
#include "core/text.h"

namespace morphogen::preview {
namespace {

constexpr size_t kMostKeptFiles = 4;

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
  int64_t bytes = 0;
  lane_.take_turn(look, true, [&](Engine& engine, const Engine::Progress& progress) {
    const PassingFolder folder(engine.settings().hardware.scratch);
    const std::string path = folder.path() + "/print." + format;
    const bool reads = look.command->reads_picture && source != nullptr;
    try {
      engine.render_files({reads ? source->path() : ""}, path, {}, progress);
    } catch (const UsageError& error) {
      const std::string message = error.what();
      throw UsageError(message.starts_with(path) ? name + message.substr(path.size()) : message);
    }
    bytes = static_cast<int64_t>(std::filesystem::file_size(path));
    const std::lock_guard lock(mutex_);
    std::erase_if(files_, [&](const auto& file) { return file.first == look.tab; });
    if (files_.size() == kMostKeptFiles) files_.pop_front();
    files_.emplace_back(
        look.tab,
        Response{200,
                 "application/octet-stream",
                 "",
                 {{"Content-Disposition", "attachment; filename*=UTF-8''" + percent_encoded(name)}},
                 std::make_shared<Descriptor>(Descriptor::opened(path, Descriptor::Access::read)),
                 bytes});
  });
  return bytes;
}

Response Printer::download(const std::string& tab) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [whose, file] : files_) {
    if (whose == tab) return file;
  }
  throw UsageError("nothing has been rendered yet");
}

}  // namespace morphogen::preview
