// Faces that decide a layout, and so must be known before a picture is planned.
#pragma once

#include <memory>

#include "image/scratch/scratch_image.h"
#include "source/sitter/faces.h"

namespace morphogen::inline source {

FacesFound faces_found_in(RowSource& source, const Networks& networks);

/// The same rows, with a format that says where these faces are.
std::unique_ptr<RowSource> with_faces(std::unique_ptr<RowSource> source,
                                      const std::optional<FacesFound>& faces);
/// The same, once it has looked for them. The rows wait in a copy meanwhile.
std::unique_ptr<RowSource> searched_for_faces(std::unique_ptr<RowSource> source,
                                              const Networks& networks, const std::string& scratch);

}  // namespace morphogen::inline source
