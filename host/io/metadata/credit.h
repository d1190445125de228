// A picture's artist and copyright, in the forms in which files hold them.
#pragma once

#include <string>
#include <string_view>

#include "image/picture.h"

namespace morphogen::inline io {

/// Fills in what `credit` still lacks, from text as a file stores it.
void add_credit(Credit& credit, std::string_view artist, std::string_view copyright);
/// The same from a packet of XMP.
void add_credit_in_xmp(Credit& credit, std::string_view xmp);

/// As elements of Dublin Core, for XMP and SVG.
std::string dublin_core_of(const Credit& credit);
/// As a block of EXIF, with its prefix.
std::string exif_of(const Credit& credit);

}  // namespace morphogen::inline io
