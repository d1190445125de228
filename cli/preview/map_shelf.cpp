#include "preview/map_shelf.h"

#include <algorithm>
#include <filesystem>

#include <sstream>
#include "api/values.h"
#include "io/digest.h"
#include "io/formats.h"
#include "io/pictures.h"
#include "io/recipes/recipe.h"

namespace morphogen::preview {
namespace {

/// Each is an open file. It is well above the page's steps of undo.
constexpr size_t kMostMaps = 400;
constexpr size_t kLongestStem = 80;

std::string plain_word(std::string word) {
  std::ranges::replace_if(
      word, [](uint8_t c) { return std::isalnum(c) == 0 && c != '-'; }, '_');
  if (word.empty() || word.front() == '-') word.insert(0, "_");
  return word.substr(0, kLongestStem);
}

/// One that no flag could take for a number, a word of its own, a list or a pattern of frames.
std::filesystem::path plain_name(const std::filesystem::path& given) {
  const std::string extension = given.extension();
  const std::string stem = plain_word(given.stem());
  const std::string name = extension.size() > 1 ? stem + "." + plain_word(extension.substr(1)) : "";
  return name.empty() || number_in(name) ? stem + ".png" : name;
}

/// What each value, or each factor of one, starts with.
std::vector<std::string> names_in(const RecipeFlags& flags) {
  std::vector<std::string> names;
  for (const auto& [flag, values] : flags) {
    for (const std::string& value : values) {
      if (flag == "layer") {
        RecipeFlags keys = parse_layer(value);
        keys.erase("layer");
        std::ranges::copy(names_in(keys), std::back_inserter(names));
        continue;
      }
      std::istringstream factors(value);
      for (std::string factor; std::getline(factors, factor, '*');)
        names.push_back(factor.substr(0, factor.find(':')));
    }
  }
  return names;
}

}  // namespace

std::string MapShelf::add(const GivenFile& file) {
  const Decoding decoding{.scratch = scratch_, .may_use_ffmpeg = false};
  const FileKind kind = recognise(file.open()).kind;
  if ((!file.is_plain_picture() && kind != FileKind::refused) || kind == FileKind::video ||
      (kind == FileKind::png && is_moving_png(file.open())) ||
      decode_picture(file.open(), decoding).moves()) {
    file.open().fail(
        "a control takes only a still picture, such as a PNG, JPEG or TIFF; add any other to the "
        "copied command");
  }
  const uint64_t digest = digest_of_file(file.path());
  std::filesystem::path name = plain_name(file.name());
  const std::lock_guard lock(mutex_);
  while (digests_.emplace(name, digest).first->second != digest)
    name =
        name.stem().string() + "-" + digest_text(digest).substr(0, 6) + name.extension().string();
  if (find(name) == nullptr) files_.emplace_front(name, file);
  if (files_.size() > kMostMaps) files_.pop_back();
  return name;
}

const GivenFile* MapShelf::find(const std::string& name) {
  const auto found = std::ranges::find(files_, name, &Entry::first);
  if (found == files_.end()) return nullptr;
  files_.splice(files_.begin(), files_, found);
  return &found->second;
}

NamedPictures MapShelf::named_in(const Arguments& arguments) {
  NamedPictures pictures;
  const std::lock_guard lock(mutex_);
  for (const std::string& name : names_in(arguments.values)) {
    const GivenFile* file = find(name);
    if (file == nullptr) continue;
    pictures[name] = [file = *file](Decoding decoding) {
      decoding.may_use_ffmpeg = false;
      return open_picture(file.open(), decoding);
    };
  }
  return pictures;
}

Response MapShelf::download(const std::string& name) {
  const std::lock_guard lock(mutex_);
  const GivenFile* file = find(name);
  if (file == nullptr) throw UsageError(name + ": the page has no such picture; drop it again");
  return download_of(file->path(), name);
}

}  // namespace morphogen::preview
