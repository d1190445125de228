#include "preview/printer.h"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <set>

#include "core/spool.h"
#include "core/text.h"

namespace morphogen::preview {
namespace {

constexpr size_t kMostKeptRenders = 4;
/// Each is kept open.
constexpr size_t kMostFiles = 100;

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

}  // namespace

std::string output_name(const Look& look, const Source* source, const std::string& format) {
  constexpr std::array kFormats{"png",         "tif", "jpg", "svg",  "pdf",
                                kPlatesFormat, "mp4", "mov", "webm", "gif"};
  if (std::find(kFormats.begin(), kFormats.end(), format) == kFormats.end())
    throw UsageError("the format must be png, tif, jpg, svg, pdf, plates, mp4, mov, webm or gif");
  std::string stem = look.reads_picture() && source != nullptr
                         ? std::filesystem::path(source->file().name()).stem().string() + "-"
                         : "";
  // It would be taken for a pattern of frames.
  std::replace(stem.begin(), stem.end(), '%', '_');
  return stem + look.command->name + "." + (format == kPlatesFormat ? "tif" : format);
}

Look for_format(Look look, const std::string& format) {
  if (format != kPlatesFormat) return look;
  if (find_parameter(look.command->parameters, "separations") == nullptr)
    throw UsageError(look.command->name + " has no plates; choose another format");
  look.arguments.values["separations"] = {"true"};
  return look;
}

int Printer::render(const Look& look, const Source* source, const std::string& format) {
  const std::string name = output_name(look, source, format);
  std::vector<Response> files;
  lane_.take_turn(
      for_format(look, format), true, [&](Engine& engine, const Engine::Progress& progress) {
        const PassingFolder folder(engine.settings().hardware.scratch);
        const std::string stem = folder.path() + "/print";
        const std::string path = stem + extension_of(name);
        const bool reads = look.reads_picture() && source != nullptr;
        try {
          engine.render_files({reads ? source->file().path() : ""}, path, {}, progress);
        } catch (const UsageError& error) {
          const std::string message = error.what();
          throw UsageError(message.starts_with(path) ? name + message.substr(path.size())
                                                     : message);
        }
        std::set<std::string> written;
        for (const auto& entry : std::filesystem::directory_iterator(folder.path())) {
          if (entry.path().string().starts_with(stem)) written.insert(entry.path());
        }
        if (written.size() > kMostFiles)
          throw UsageError("the page downloads at most " + text_of(kMostFiles) +
                           " files at once; run the copied command");
        for (const std::string& file : written)
          files.push_back(
              download_of(file, name.substr(0, name.rfind('.')) + file.substr(stem.size())));
      });
  const std::lock_guard lock(mutex_);
  std::erase_if(files_, [&](const auto& kept) { return kept.first == look.tab; });
  if (files_.size() == kMostKeptRenders) files_.pop_front();
  files_.emplace_back(look.tab, files);
  return static_cast<int>(files.size());
}

Response Printer::download(const std::string& tab, int index) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [whose, files] : files_) {
    if (whose == tab && index < std::ssize(files)) return files[index];
  }
  throw UsageError("nothing has been rendered yet");
}

}  // namespace morphogen::preview
