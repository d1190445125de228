// Colour management, through Little CMS.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "image/picture.h"
#include "io/metadata/cicp.h"

namespace morphogen::inline io {

using Profile = std::vector<uint8_t>;

/// As grey or RGB in sRGB. A profile that is damaged, or not for this kind of picture, is passed
/// over, as viewers do; CMYK without one is converted by the plain formula.
std::unique_ptr<RowSource> to_srgb(std::unique_ptr<RowSource> source, const Profile& profile);

/// The RGB in which to paint for an output of this profile, so that no colour it holds is clipped.
Profile working_space_for(const Profile& output);
/// As RGB in that space; or as `to_srgb` gives it, if sRGB holds all its colours.
std::unique_ptr<RowSource> to_working_space(std::unique_ptr<RowSource> source,
                                            const Profile& profile, const Profile& working);
Colour in_working_space(Colour srgb, const Profile& working);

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

/// 3 for RGB, 4 for CMYK, and 0 for any other or none.
int colours_of_profile(const Profile& profile);
/// Whether it describes a printer or a press, and not a screen or a colour space.
bool is_for_printer(const Profile& profile);
/// The name that it gives itself, in ASCII.
std::string description_of(const Profile& profile);

/// Throws an Error unless the file is a profile that can convert to RGB or to CMYK.
Profile read_output_profile(const std::string& path);

/// What a picture's sRGB is converted to as it is written.
enum class OutputColours : uint8_t { as_drawn, rgb_of_profile, cmyk };

/// Converts grey and RGB pixels on their way to `sink`; inks and outlines pass as they are. CMYK
/// without a profile is separated as `to_cmyk` does it. The pixels are sRGB, unless their format
/// says that they are in the `working` space.
std::unique_ptr<RowSink> converting(std::unique_ptr<RowSink> sink, OutputColours colours,
                                    const Profile& profile, const Profile& working);

/// The profile that a file of this format holds, where the job's is `given`. RGB always has one.
Profile profile_to_embed(const PictureFormat& format, const Profile& given);

}  // namespace morphogen::inline io
