#include "press/lettering.h"

#include <array>

#include <algorithm>
#include <cmath>
#include "core/text.h"

namespace morphogen::inline press {
namespace {

constexpr std::array<std::string_view, 10> kDigits{
    "103041473818070110",         "0220280848", "0110304143070848",
    "01103041433424344547381807", "38300646",   "400003334447381807",
    "413010010718384744331304",   "004018",     "14030110304143341405071838474534",
    "071838474130100104153544"};

constexpr std::array<std::string_view, 26> kCapitals{"082048 1535",
                                                     "08003041433445473808 0434",
                                                     "4130100107183847",
                                                     "00083847413000",
                                                     "40000848 0434",
                                                     "400008 0434",
                                                     "41301001071838474424",
                                                     "0008 4048 0444",
                                                     "1030 2028 1838",
                                                     "404738180706",
                                                     "0008 4005 1448",
                                                     "000848",
                                                     "0800244048",
                                                     "08004840",
                                                     "103041473818070110",
                                                     "08003041433404",
                                                     "103041473818070110 2648",
                                                     "08003041433404 2448",
                                                     "413010010314344547381807",
                                                     "0040 2028",
                                                     "000718384740",
                                                     "002840",
                                                     "0018233840",
                                                     "0048 4008",
                                                     "002440 2428",
                                                     "00400848"};

constexpr std::array<std::pair<char, std::string_view>, 14> kSigns{{{' ', ""},
                                                                    {'-', "1434"},
                                                                    {'_', "0848"},
                                                                    {'.', "2728"},
                                                                    {',', "2719"},
                                                                    {':', "2223 2728"},
                                                                    {'/', "4008"},
                                                                    {'+', "0444 2226"},
                                                                    {'(', "30121638"},
                                                                    {')', "10323618"},
                                                                    {'\'', "2022"},
                                                                    {'#', "1018 3038 0343 0545"},
                                                                    {'%', "4008 0001 4748"},
                                                                    {'^', "2820 032043"}}};
constexpr std::string_view kQuestionMark = "01103041432425 2728";

/// The plain letters of Latin-1, from U+00C0 on.
constexpr std::string_view kPlainLatin =
    "AAAAAAACEEEEIIIIDNOOOOOXOUUUUYPSAAAAAAACEEEEIIIIDNOOOOO/OUUUUYPY";

/// On the grid.
constexpr double kTextHeight = 8;
constexpr double kTextAdvance = 6.5;

}  // namespace

std::string_view strokes_of_character(char32_t character) {
  if (character >= 0xC0 && character <= 0xFF) character = kPlainLatin[character - 0xC0];
  if (character >= 'a' && character <= 'z') character -= 'a' - 'A';
  if (character >= 'A' && character <= 'Z') return kCapitals[character - 'A'];
  if (character >= '0' && character <= '9') return kDigits[character - '0'];
  for (const auto& [sign, strokes] : kSigns) {
    if (character == static_cast<char32_t>(sign)) return strokes;
  }
  return kQuestionMark;
}

double width_of_text(std::string_view text, double height) {
  return static_cast<double>(characters_of(text).size()) * kTextAdvance * height / kTextHeight;
}

void add_text(std::vector<RuledLine>& lines, std::string_view text, Spot corner, double height,
              int ink) {
  const double unit = height / kTextHeight;
  for (const char32_t character : characters_of(text)) {
    const std::string_view points = strokes_of_character(character);
    const auto at = [&](size_t i) {
      return Spot{corner.x + unit * (points[i] - '0'), corner.y + unit * (points[i + 1] - '0')};
    };
    for (size_t i = 0; i + 3 < points.size(); i += 2) {
      if (points[i + 2] == ' ') {
        ++i;
      } else {
        lines.push_back({at(i), at(i + 2), ink});
      }
    }
    corner.x += unit * kTextAdvance;
  }
}

Label label_of(const std::string& words, Contours (*outlines)(const std::string&)) {
  Label label;
  if (outlines == nullptr || std::ranges::all_of(characters_of(words), [](char32_t character) {
        return character == '?' || strokes_of_character(character) != kQuestionMark;
      })) {
    add_text(label.strokes, words, {}, 1);
    label.width = width_of_text(words, 1);
    return label;
  }
  // The outlines are centred, and in ems from the baseline.
  constexpr double kEm = 1.3;
  const Contours contours = outlines(words);
  for (const std::vector<Spot>& contour : contours) {
    for (const Spot at : contour) label.width = std::max(label.width, 2 * kEm * std::abs(at.x));
  }
  for (const std::vector<Spot>& contour : contours) {
    const auto placed = [&](size_t i) {
      const Spot at = contour[i % contour.size()];
      return Spot{label.width / 2 + kEm * at.x, 1 + kEm * at.y};
    };
    for (size_t i = 0; i < contour.size(); ++i) label.strokes.push_back({placed(i), placed(i + 1)});
  }
  return label;
}

double distance_squared(const RuledLine& line, Spot point) {
  const Spot along{line.to.x - line.from.x, line.to.y - line.from.y};
  const Spot away{point.x - line.from.x, point.y - line.from.y};
  const double length = std::max(along.x * along.x + along.y * along.y, 1e-12);
  const double share = std::clamp((away.x * along.x + away.y * along.y) / length, 0.0, 1.0);
  const Spot rest{away.x - share * along.x, away.y - share * along.y};
  return rest.x * rest.x + rest.y * rest.y;
}

}  // namespace morphogen::inline press
