// Where a painter would take care; docs/paint.md has the method.
#pragma once

#include "pipeline/context.h"
#include "source/sitter/faces.h"

namespace morphogen::inline source {

inline constexpr int64_t kCarePixels = int64_t{400} * 400;
/// From no care to full care, a stroke's length is halved so many times.
inline constexpr double kCareOctaves = 2.5;

/// What their stages take; and beside those, a photo, the networks and their work.
inline constexpr int64_t kCareWorkBytes = int64_t{6} << 20;
int64_t care_bytes();

/// Both have the size that `tone_map_size` gives the photo for kCarePixels.
struct CareMaps {
  ToneMap care;
  /// White on faces, light grey on the rest of a sitter, and black behind one. A scene is mid grey.
  ToneMap nearness;
};

/// `subject` has the chances of people, and is null unless the picture is a portrait.
CareMaps care_maps(const Photo& photo, const std::vector<Face>& faces, const ToneMap* subject,
                   const Window& window, const Context& context);

}  // namespace morphogen::inline source
