// Short ways to run morphogen, and the programs that check it. Arguments are split at spaces.
#pragma once

#include <array>
#include <string>

#include "support/pictures.h"
#include "support/program.h"

namespace morphogen::test {

Outcome try_ours(const std::string& arguments);
/// These fail the test unless the program succeeds.
void ours(const std::string& arguments);
void tool(const std::string& command);
void ffmpeg(const std::string& arguments);
/// Runs a line of bash, in which `$0` is morphogen.
Outcome shell(const std::string& line);

/// ffprobe's entries for some streams, with commas between.
std::string probe(const std::string& file, const std::string& stream, const std::string& entries);
/// The seconds from the first bright frame to the first sound, as a player would have them.
double beep_after_flash(const std::string& video);
/// Copies a video, marked as turned by a quarter.
void turn_video(const std::string& from, const std::string& to);

/// The flags with which `paint` gives back what it read.
inline const std::string kUnchanged = " --mix 1 --impasto 0 --stroke 4000";
/// A still as morphogen reads it.
Picture given_back(const std::string& path);

using Rgb = std::array<int, 3>;
/// Whether a pixel's channels, out of 255, are each within `tolerance` of these.
testing::AssertionResult has_colour(const Picture& picture, int x, int y, Rgb wanted,
                                    double tolerance);

/// Twelve frames of a pan, as f8.png to f19.png in a new folder.
void save_pan(const std::string& folder, uint32_t seed = 2);
/// Without the hidden files.
Words pictures_in(const std::string& folder);
void expect_same_files(const std::string& folder, const std::string& expected);

/// Asks for too little memory, and then runs the job within the budget that the refusal names.
/// Returns that budget and the peak, in bytes.
std::pair<int64_t, int64_t> expect_least_budget_suffices(const std::string& arguments);

}  // namespace morphogen::test
