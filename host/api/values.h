// The kinds of value that flags take. Each parser throws a UsageError that says what it wanted.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "api/maps.h"
#include "core/text.h"
#include "delivery/job.h"
#include "filters/field.h"
#include "image/layout.h"
#include "image/picture.h"
#include "models/models.h"
#include "morphogen/error.h"

namespace morphogen::inline api {

[[noreturn]] void reject(const std::string& text, const std::string& wanted);

/// Drops the spaces after each comma.
std::vector<std::string> split_at_commas(const std::string& text);

std::optional<double> number_in(std::string_view text);
double parse_number(const std::string& text);
/// "20" or "20%" gives 20.
double parse_percentage(const std::string& text);
int parse_integer(const std::string& text);
uint64_t parse_seed(const std::string& text);
/// "512M", "1.5G".
int64_t parse_bytes(const std::string& text);
/// "3", "3px", "0.8mm".
Length parse_length(const std::string& text);
/// "800x600", "800x", "x600", "60x40cm", "50 x 70 cm", "A3-landscape".
LayoutRequest parse_size(const std::string& text);
/// "#rrggbb", "#rgb", "black", "white".
Colour parse_colour(const std::string& text);
/// A colour, or "none".
std::optional<Colour> parse_paper(const std::string& text);
/// "#ff48b0,#0078bf", "Pink=#ff48b0,black".
std::vector<Ink> parse_inks(const std::string& text);
/// "20", "20%", "18,20,16,22".
std::vector<PressCurve> parse_dot_gains(const std::string& text);
/// "#203040,#e0c080,white", or a picture, which is read at once.
std::vector<Colour> parse_palette(const std::string& text, MapReader& maps);
/// "X,Y,W,H" in whole pixels; or as lengths: "10cm,0,20cm,5cm", "10,0,20,5cm".
void parse_region(const std::string& text, LayoutRequest& layout);
/// "5x1" gives five columns and one row.
Size parse_panels(const std::string& text);
/// "true" or "false".
bool parse_toggle(const std::string& text);
/// "6", "6,3".
Radii parse_radii(const std::string& text);
/// "X,Y", "X,Y,#rrggbb".
StartOption parse_start(const std::string& text);
/// "10:20", "10:", ":20".
FrameRange parse_frames(const std::string& text);
/// "25", "29.97", "30000/1001".
Fraction parse_rate(const std::string& text);

/// A parser for one of these words, in any letter case.
template <class T>
auto one_of(std::vector<std::pair<std::string, T>> choices) {
  return [choices = std::move(choices)](const std::string& text) {
    std::string words;
    for (const auto& [word, value] : choices) {
      if (lower_case(text) == word) return value;
      words += (words.empty() ? "" : ", ") + word;
    }
    reject(text, "one of " + words);
  };
}

}  // namespace morphogen::inline api
