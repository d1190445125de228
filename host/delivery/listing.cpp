#include "delivery/listing.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "delivery/outputs.h"
#include "io/formats.h"

namespace morphogen::inline delivery {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> names_in(const std::string& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  if (error) throw Error(folder + ": cannot list it (" + error.message() + "); check the name");
  std::sort(names.begin(), names.end(), comes_before);
  return names;
}

/// How sure a folder's file is to be one of its pictures.
enum class Standing : uint8_t {
  stray,
  /// Phones and editors leave such a file beside the picture itself, as its original or its
  /// preview.
  second,
  first,  ///< A PNG, JPEG or TIFF.
};

/// One that is named as a picture counts even if it is damaged, so that it is reported as a
/// failure.
Standing standing_of(const fs::path& path) {
  std::error_code error;
  if (path.filename().string().starts_with('.') || !fs::is_regular_file(path, error))
    return Standing::stray;
  const std::string extension = extension_of(path);
  if (std::set<std::string>{".png", ".jpg", ".jpeg", ".tif", ".tiff"}.contains(extension))
    return Standing::first;
  try {
    InputFile file(path);
    switch (recognise(file).kind) {
      case FileKind::png:
      case FileKind::jpeg:
      case FileKind::tiff:
        return Standing::first;
      case FileKind::gif:
      case FileKind::webp:
      case FileKind::avif:
      case FileKind::jxl:
        return decode_picture(std::move(file)).moves() ? Standing::stray : Standing::second;
      case FileKind::heic:
      case FileKind::exr:
        return Standing::second;
      case FileKind::photoshop:
      case FileKind::other_picture:
      case FileKind::ffmpeg_picture:
        // Some of these signatures are two letters, which a note may start with too.
        return extension == ".txt" || extension == ".md" ? Standing::stray : Standing::second;
      default:
        break;
    }
  } catch (const Error&) {
    // Its name decides.
  }
  const bool named =
      std::set<std::string>{".heic", ".avif", ".webp", ".exr", ".gif", ".bmp", ".dpx"}.contains(
          extension);
  return named ? Standing::second : Standing::stray;
}

}  // namespace

std::vector<Item> list_folder(const Job& job) {
  std::vector<std::pair<fs::path, Standing>> files;
  std::set<fs::path> first_stems;
  for (const std::string& name : names_in(job.input)) {
    if (name.starts_with(".morphogen")) continue;
    const fs::path path = fs::path(job.input) / name;
    if (files.emplace_back(path, standing_of(path)).second == Standing::first)
      first_stems.insert(path.stem());
  }
  std::vector<Item> items;
  bool numbered = true;
  for (const auto& [path, standing] : files) {
    const bool outranked = job.sequence ? !first_stems.empty() : first_stems.contains(path.stem());
    if (standing == Standing::stray || (standing == Standing::second && outranked)) {
      job.reports.notice(path.string() + (standing == Standing::stray
                                              ? ": passed over, as it is not a still picture"
                                              : ": passed over in favour of a PNG, JPEG or TIFF"));
      continue;
    }
    const int64_t number = last_number_in(path.filename()).value_or(INT64_MIN);
    numbered = numbered && number > (items.empty() ? INT64_MIN : items.back().number);
    items.push_back({number, path});
  }
  if (items.empty()) throw Error(job.input + ": the folder holds no picture; check the name");
  for (size_t i = 0; !numbered && i < items.size(); ++i) items[i].number = static_cast<int64_t>(i);
  return items;
}

std::vector<Item> list_pattern(const Job& job, const NamePattern& pattern) {
  std::vector<Item> items;
  for (const std::string& name : names_in(pattern.folder())) {
    if (const auto number = pattern.number_of(name))
      items.push_back({*number, pattern.name(*number)});
  }
  if (items.empty())
    throw Error(job.input + ": no file has such a name; check the pattern and its digits");
  std::sort(items.begin(), items.end(),
            [](const Item& a, const Item& b) { return a.number < b.number; });
  return items;
}

void report_gaps(const Job& job, const std::vector<Item>& items) {
  constexpr int kMostListed = 10;
  std::string list;
  int gaps = 0;
  for (size_t i = 1; i < items.size(); ++i) {
    const int64_t first = items[i - 1].number + 1;
    const int64_t last = items[i].number - 1;
    if (first > last || ++gaps > kMostListed) continue;
    list += (list.empty() ? "" : ", ") + std::to_string(first) +
            (last > first ? " to " + std::to_string(last) : "");
  }
  if (gaps > kMostListed) list += ", and " + std::to_string(gaps - kMostListed) + " more";
  if (gaps > 0) job.reports.notice(job.input + ": there is a gap; frames are missing: " + list);
}

bool OutputNames::fit(const std::string& output) {
  std::error_code error;
  return output != "-" && (output_pattern(output) || fs::is_directory(output, error) ||
                           extension_of(output).empty());
}

OutputNames::OutputNames(const Job& job, std::span<const Item> items)
    : pattern_(output_pattern(job.output)), folder_(pattern_ ? pattern_->folder() : job.output) {
  if (pattern_) require_picture_extension(job.output);
  std::map<std::string, const Item*> takers;
  for (const Item& item : items) {
    for (const std::string& name : files_of_picture(job, of(item))) {
      if (const auto [other, fresh] = takers.emplace(name, &item); !fresh) {
        throw UsageError(other->second->path + " and " + item.path + " would both be written to " +
                         name + "; rename one");
      }
      require_free(job, name);
    }
  }
  make_folder(folder_);
}

std::string OutputNames::of(const Item& item) const {
  if (pattern_) return pattern_->name(item.number);
  if (item.path.empty())
    return (fs::path(folder_) / NamePattern::in("%06d.png")->name(item.number));
  return fs::path(folder_) / fs::path(item.path).filename().replace_extension(".png");
}

}  // namespace morphogen::inline delivery
