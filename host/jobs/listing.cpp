#include "sequence/listing.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "io/formats.h"

namespace morphogen {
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

/// One that is named as a picture counts even if it is damaged, so that it is reported as a
/// failure.
bool is_picture(const fs::path& path) {
  std::error_code error;
  if (path.filename().string().starts_with('.') || !fs::is_regular_file(path, error)) return false;
  const std::string extension = extension_of(path);
  if (std::set<std::string>{".png", ".jpg", ".jpeg", ".tif", ".tiff"}.contains(extension))
    return true;
  try {
    const FileKind kind = recognise(InputFile(path).head(), extension).kind;
    return kind == FileKind::png || kind == FileKind::jpeg || kind == FileKind::tiff;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

std::vector<Item> list_folder(const Job& job) {
  std::vector<Item> items;
  bool numbered = true;
  for (const std::string& name : names_in(job.input)) {
    const fs::path path = fs::path(job.input) / name;
    if (!is_picture(path)) {
      if (!name.starts_with(".morphogen"))
        job.notice(path.string() + ": passed over, as it is not a PNG, JPEG or TIFF picture");
      continue;
    }
    const int64_t number = last_number_in(name).value_or(-1);
    numbered = numbered && number > (items.empty() ? -1 : items.back().number);
    items.push_back({number, path});
  }
  if (items.empty())
    throw Error(job.input + ": the folder holds no PNG, JPEG or TIFF picture; check the name");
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
  if (gaps > 0) job.notice(job.input + ": there is a gap; frames are missing: " + list);
}

bool OutputNames::fit(const std::string& output) {
  std::error_code error;
  return output != "-" && (NamePattern::in(output) || fs::is_directory(output, error) ||
                           extension_of(output).empty());
}

OutputNames::OutputNames(const Job& job, const std::vector<Item>& items)
    : pattern_(NamePattern::in(job.output)), folder_(pattern_ ? pattern_->folder() : job.output) {
  if (pattern_) require_picture_extension(job.output);
  std::error_code error;
  std::map<std::string, const Item*> takers;
  std::set<std::string> inputs;
  for (const Item& item : items)
    inputs.insert(fs::weakly_canonical(fs::absolute(item.path), error));
  for (const Item& item : items) {
    const std::string name = of(item);
    if (const auto [other, fresh] = takers.emplace(name, &item); !fresh) {
      throw UsageError(other->second->path + " and " + item.path + " would both be written to " +
                       name + "; rename one");
    }
    if (inputs.contains(fs::weakly_canonical(fs::absolute(name), error))) {
      throw UsageError(name + ": this is also an input; write to another folder");
    }
  }
  fs::create_directories(folder_, error);
  if (error)
    throw Error(folder_ + ": cannot make the folder (" + error.message() + "); name another");
}

std::string OutputNames::of(const Item& item) const {
  if (pattern_) return pattern_->name(item.number);
  if (item.path.empty())
    return (fs::path(folder_) / NamePattern::in("%06d.png")->name(item.number));
  return fs::path(folder_) / fs::path(item.path).filename().replace_extension(".png");
}

}  // namespace morphogen
