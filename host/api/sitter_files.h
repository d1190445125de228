#pragma once

#include <string>

#include "filters/field.h"
#include "image/raster.h"
#include "pipeline/context.h"

namespace morphogen::inline api {

/// Writes subject.png, face.png, features.png and form.png in a folder. `models` is as the flag of
/// that name. Returns how many faces it found.
int write_sitter_maps(const std::string& photograph, const std::string& folder,
                      const std::string& models, const Notice& notice);

/// One of those maps, as 8-bit grey, by the networks that were installed.
Raster sitter_map_of(RowSource& source, FieldSource::Kind kind);

}  // namespace morphogen::inline api
