#include <filesystem>

#include "api/sitter_files.h"
#include "backends/backends.h"
#include "core/os/output_file.h"
#include "io/pictures.h"
#include "source/sitter/sitter.h"

namespace morphogen::inline api {

int write_sitter_maps(const std::string& photograph, const std::string& folder,
                      const std::string& models, const Notice& notice) {
  using Kind = FieldSource::Kind;
  const Networks& networks = networks_in(models, "maps");
  Decoding decoding;
  decoding.notice = notice;
  const auto backend = make_backend({BackendKind::cpu});
  Sitter sitter(*open_picture(photograph, decoding), &networks, {},
                {.backend = backend.get(), .host_backend = backend.get()});

  make_folder(folder);
  OutputSet outputs;
  for (const auto& [name, map] : {std::pair{"subject", sitter.map(Kind::subject)},
                                  {"face", sitter.map(Kind::face)},
                                  {"features", sitter.map(Kind::features)},
                                  {"care", sitter.map(Kind::care)},
                                  {"form", sitter.relief()}}) {
    const std::string path = std::filesystem::path(folder) / (name + std::string(".png"));
    if (std::error_code error; std::filesystem::exists(path, error))
      throw UsageError(
          path +
          ": it is there already, and may have been edited; remove it, or name another folder");
    const auto file = create_picture(path, outputs, {});
    file->begin({map.size, 1, 16});
    std::vector<uint16_t> row(map.size.width);
    for (auto tones = map.tones.begin(); tones != map.tones.end(); tones += map.size.width) {
      std::transform(tones, tones + map.size.width, row.begin(),
                     [](int tone) { return (257 * tone + 32) >> 6; });
      file->write(reinterpret_cast<const uint8_t*>(row.data()));
    }
    file->finish();
  }
  outputs.commit();
  return static_cast<int>(sitter.faces().size());
}

Raster sitter_map_of(RowSource& source, FieldSource::Kind kind) {
  const auto backend = make_backend({BackendKind::cpu});
  Sitter sitter(source, &networks_in("", "the preview"), {},
                {.backend = backend.get(), .host_backend = backend.get()});
  const ToneMap& map = sitter.map(kind);
  Raster grey;
  grey.reshape({map.size});
  std::ranges::transform(map.tones, grey.bytes.data(),
                         [](int tone) { return static_cast<uint8_t>((tone + 32) / 64); });
  return grey;
}

}  // namespace morphogen::inline api
