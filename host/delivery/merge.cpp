#include "delivery/merge.h"

#include <array>
#include <cstdlib>

#include "io/digest.h"
#include "io/graphics/graphic.h"
#include "io/pictures.h"

namespace morphogen::inline delivery {
namespace {

/// FNV-1a of the file's bytes.
std::string fingerprint_of(const std::string& path) {
  if (names_lettering(path)) return "d" + digest_text(digest_of_text(path, 0));
  uint64_t hash = 0xCBF29CE484222325U;
  InputFile file(path);
  std::array<uint8_t, 1 << 16> buffer{};
  while (const size_t count = file.read(buffer)) {
    for (size_t i = 0; i < count; ++i) hash = (hash ^ buffer[i]) * 0x100000001B3U;
  }
  return "f" + std::to_string(hash);
}

/// Files give two-level pictures back at 8 or 16 bits; this makes them planes of bits again.
class Repacker {
 public:
  Repacker(RowSink& sink, const PictureFormat& read, const PartForm& form)
      : read_(read),
        form_(form),
        inker_(sink, {read.size, form.planes, 1, read.dpi}, form.inks),
        pitch_(divide_up(read.size.width, 8)),
        bits_(size_t{1} * form.planes * pitch_) {
    for (int plane = 0; plane < form.planes; ++plane)
      planes_.push_back({.data = &bits_[size_t{1} * plane * pitch_], .mask = 0});
  }

  void write(const uint8_t* row) {
    const size_t step = read_.depth / 8;
    std::fill(bits_.begin(), bits_.end(), 0);
    for (int x = 0; x < read_.size.width; ++x, row += step * read_.channels) {
      const bool inked = form_.planes == 1 && read_.channels == 3;
      for (int plane = 0; plane < form_.planes; ++plane) {
        const bool light = inked ? Colour{row[0], row[step], row[2 * step]} == *form_.inks.paper
                                 : (row[plane * step] != 0) != read_.cmyk;
        planes_[plane].data[x / 8] |= light ? 0x80 >> (x % 8) : 0;
      }
    }
    inker_.write(planes_, {0, 1});
  }

 private:
  PictureFormat read_;
  PartForm form_;
  Inker inker_;
  int pitch_;
  std::vector<uint8_t> bits_;
  std::vector<BytePlane> planes_;
};

}  // namespace

std::map<std::string, std::string> describe_part(const Job& job) {
  std::map<std::string, std::string> part{
      {"format", std::to_string(kPartFormat)},
      {"index", std::to_string(job.shard->index)},
      {"count", std::to_string(job.shard->count)},
      {"input", job.input.empty() ? "none" : fingerprint_of(job.input)}};
  if (job.named_files_digest != 0) part["named-files"] = "d" + digest_text(job.named_files_digest);
  if (job.delivery.contains("compression"))
    part["compression"] = job.delivery.at("compression").back();
  return part;
}

Parts gather_parts(const std::vector<std::string>& paths) {
  Parts parts;
  std::map<int, std::string> by_index;
  for (const std::string& path : paths) {
    InputFile file(path);
    file.require_seekable();
    const std::string text = decode_picture(std::move(file)).recipe;
    Recipe recipe = text.empty() ? Recipe() : parse_recipe(text, path);
    if (!recipe.part.contains("index"))
      throw Error(path + ": it is not a part of a picture; give the files that --shard wrote");
    if (recipe.part["format"] != std::to_string(kPartFormat))
      throw Error(path + ": it is a part in a later format; use a newer morphogen");
    const int index = std::atoi(recipe.part.extract("index").mapped().c_str());
    if (const auto packing = recipe.part.extract("compression"))
      parts.compression = packing.mapped();
    if (by_index.empty()) parts.recipe = recipe;
    if (recipe_text(recipe) != recipe_text(parts.recipe)) {
      throw Error(path + ": it belongs to another job than " + paths.front() +
                  " (its flags, input, count or version differ); leave it out");
    }
    if (const auto [other, fresh] = by_index.emplace(index, path); !fresh) {
      throw Error(path + ": it is the same part as " + other->second + "; give each part once");
    }
  }
  const int count = std::atoi(parts.recipe.part["count"].c_str());
  for (int index = 0; index < std::max(count, 1); ++index) {
    if (!by_index.contains(index)) {
      const std::string shard = std::to_string(index) + "/" + std::to_string(count);
      throw Error("part " + shard + " is missing; render it with --shard " + shard +
                  " and give it too");
    }
    parts.paths.push_back(by_index[index]);
  }
  parts.recipe.part.clear();
  return parts;
}

void merge_parts(const Parts& parts, const PartForm& form, const std::string& output,
                 TiffCompression compression, const Context& context) {
  const Decoding decoding{.cmyk = form.planes == 4, .ignore_profile = true};
  PictureFormat format = open_picture(parts.paths.front(), decoding)->format();
  format.size.height = 0;
  for (const std::string& path : parts.paths) {
    const PictureFormat part = open_picture(path, decoding)->format();
    format.size.height += part.size.height;
    if (part.size.width != format.size.width || part.row_bytes() != format.row_bytes() ||
        format.size.height > kMaxSide || part.colours() < form.planes) {
      throw Error(path + ": its size or depth is not that of the other parts; render it again");
    }
  }

  const Decoded first = decode_picture(InputFile(parts.paths.front()));
  OutputSet outputs;
  const auto sink = create_picture(output, outputs,
                                   {.recipe = recipe_text(parts.recipe),
                                    .profile = first.profile,
                                    .compression = compression,
                                    .credit = first.exif.credit});
  std::optional<Repacker> repacker;
  if (form.two_level && !format.has_alpha()) {
    repacker.emplace(*sink, format, form);
  } else {
    sink->begin(format);
  }
  std::vector<uint8_t> row(format.row_bytes());
  int done = 0;
  for (const std::string& path : parts.paths) {
    const auto source = open_picture(path, decoding);
    for (int y = 0; y < source->format().size.height; ++y) {
      source->read(row.data());
      if (repacker) repacker->write(row.data());
      if (!repacker) sink->write(row.data());
      context.report(1.0 * ++done / format.size.height);
    }
  }
  sink->finish();
  outputs.commit();
}

}  // namespace morphogen::inline delivery
