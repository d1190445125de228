// The relief that lines and strokes wrap round; docs/sitter.md has the method.
#pragma once

#include "pipeline/context.h"
#include "source/sitter/faces.h"

namespace morphogen::inline source {

/// The sitter's relief, in which white is near: the faces' own, on figures that are blown up like
/// cushions. It has the size of a survey's maps, as have those below.
ToneMap relief_of(const ToneMap& subject, const std::vector<Face>& faces, const Context& context);

/// White on the faces, and on what else of the subject has their colour; or, without a face, on all
/// of it.
ToneMap skin_of(const Photo& photo, const ToneMap& subject, const std::vector<Face>& faces,
                const Context& context);

/// The same, and white where there is nothing behind the subject for marks to follow, as in a sky.
ToneMap with_plain_scenery(const ToneMap& skin, const Photo& photo, const ToneMap& subject,
                           const Context& context);

/// A relief, its hold, and the two parts of its direction, for lines that slant by so many degrees.
using FormMaps = std::map<FieldSource::Kind, ToneMap>;
/// Marks are to hold to the relief where `wanted` is white; or everywhere, if it is null.
FormMaps form_maps(const ToneMap& relief, const ToneMap* wanted, double slant,
                   const Context& context);

}  // namespace morphogen::inline source
