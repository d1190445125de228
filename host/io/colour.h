// Colour management, through Little CMS.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "image/picture.h"
#include "io/cicp.h"

namespace morphogen::inline io {

using Profile = std::vector<uint8_t>;

/// As grey or RGB in sRGB. A profile that is damaged, or not for this kind of picture, is passed
/// over, as viewers do; CMYK without one is converted by the plain formula.
std::unique_ptr<RowSource> to_srgb(std::unique_ptr<RowSource> source, const Profile& profile);

/// For three channels of CIE Lab, as ICC version 4 stores them. Lab's white becomes sRGB's.
std::unique_ptr<RowSource> lab_to_srgb(std::unique_ptr<RowSource> source);

/// As CMYK for a press. Without the press's profile, CMYK stays as it is and any other picture is
/// separated by the plain formula, with all its grey in the black.
std::unique_ptr<RowSource> to_cmyk(std::unique_ptr<RowSource> source, const Profile& profile,
                                   const Profile& press);

/// These give the same bytes at every call.
Profile srgb_profile();
Profile adobe_rgb_profile();

bool is_for_grey(const Profile& profile);
/// Of an RGB profile's red, green, blue and white; sRGB's for any other.
Chromaticities chromaticities_of(const Profile& profile);

/// Throws an Error unless the file is a profile that can separate to CMYK.
Profile read_press_profile(const std::string& path);

}  // namespace morphogen::inline io
