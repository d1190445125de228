#pragma once

#include <vector>

#include "effect/options.h"
#include "pipeline/context.h"
#include "pipeline/graph.h"
#include "source/sitter/faces.h"

namespace morphogen::inline source {

/// What finding a sitter takes beside its maps: a photo, the networks and their work, and the
/// stages.
int64_t sitter_bytes();

/// The chance of a person at each place of a small square that is stretched over the photo. A patch
/// that has no face, and of which the segmenter is not sure, is left out.
ToneMap chances_of_people(const Photo& photo, const Networks& networks,
                          const std::vector<Face>& faces);

// These have the photo's size.

/// White on people, with those chances' edge moved to where the colours change.
ToneMap subject_map(const Photo& photo, const ToneMap& chances, const std::vector<Face>& faces,
                    const Context& context);
ToneMap face_map(const Photo& photo, const std::vector<Face>& faces, const Context& context);
/// White where skin may be: round each face, and below it.
ToneMap skin_bounds_map(const Photo& photo, const std::vector<Face>& faces, const Context& context);
/// White at the eyes, nostrils and lips.
ToneMap features_map(const Photo& photo, const std::vector<Face>& faces, const Context& context);

/// White at the eyes, and dark grey at the other features.
ToneMap drawn_map(const Photo& photo, const std::vector<Face>& faces, const Context& context);

/// One face with its rim, and its features with its brows, on a graph that has `scale` cells for
/// each of the photo's pixels.
std::array<Plane, 2> face_and_features(Graph& graph, Face face, double scale);

/// The part of a face that has no hair or background.
Window middle_of(const Face& face, Size photo);

/// Exposes for the faces, of which there is at least one. Dark skin stays darker than light.
Levels levels_for_faces(const ToneMap& grey, const Window& window, Size photo,
                        const std::vector<Face>& faces);

}  // namespace morphogen::inline source
