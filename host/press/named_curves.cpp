#include "press/named_curves.h"

#include <algorithm>
#include <cctype>
#include <optional>

#include "core/text.h"
#include "morphogen/error.h"

namespace morphogen::inline press {
namespace {

/// The words in lower case, with one blank on either side of each; or a lone blank.
std::string spaced_words(const std::string& text) {
  std::string words = " ";
  for (const char c : lower_case(text) + ' ') {
    const auto byte = static_cast<unsigned char>(c);
    if (std::isalnum(byte) != 0 || byte >= 0x80) {
      words += c;
    } else if (words.back() != ' ') {
      words += ' ';
    }
  }
  const std::string said_of_all = " measured ";
  if (const size_t at = words.find(said_of_all); at != words.npos)
    words.replace(at, said_of_all.size(), " ");
  return words;
}

/// How many letters the two share, if either is part of the other; and more if they are the same.
size_t likeness(const std::string& heading, const std::string& name) {
  if (heading.find(name) == heading.npos && name.find(heading) == name.npos) return 0;
  return std::min(heading.size(), name.size()) - (heading == name ? 0 : 1);
}

/// Nothing unless one ink fits the heading better than any other.
std::optional<size_t> ink_headed(const std::string& heading, const std::vector<InkNames>& inks) {
  const std::string words = spaced_words(heading);
  std::vector<size_t> scores(inks.size());
  for (size_t ink = 0; ink < inks.size(); ++ink) {
    for (const std::string& name : inks[ink])
      scores[ink] = std::max(scores[ink], likeness(words, spaced_words(name)));
  }
  const auto best = std::max_element(scores.begin(), scores.end());
  if (words == " " || *best == 0 || std::count(scores.begin(), scores.end(), *best) > 1)
    return std::nullopt;
  return best - scores.begin();
}

}  // namespace

std::vector<PressCurve> curves_for_inks(const std::vector<NamedCurve>& curves,
                                        const std::vector<InkNames>& inks) {
  const bool alike = std::all_of(curves.begin(), curves.end(), [&](const NamedCurve& one) {
    return one.heading == curves.front().heading;
  });
  std::vector<const NamedCurve*> named(inks.size());
  std::vector<PressCurve> others;
  for (const NamedCurve& one : curves) {
    const std::optional<size_t> ink = alike ? std::nullopt : ink_headed(one.heading, inks);
    if (!ink) {
      others.push_back(one.curve);
    } else if (named[*ink] == nullptr) {
      named[*ink] = &one;
    } else {
      throw UsageError("--curve: the columns '" + named[*ink]->heading + "' and '" + one.heading +
                       "' are both for " + inks[*ink].front() + "; keep one");
    }
  }
  if (others.size() == curves.size()) return others;
  const bool in_order = std::count(named.begin(), named.end(), nullptr) == std::ssize(others);
  std::vector<PressCurve> sorted;
  for (size_t ink = 0, next = 0; ink < inks.size(); ++ink) {
    if (named[ink] == nullptr && !in_order)
      throw UsageError("--curve: no column is headed " + inks[ink].front() +
                       "; give each ink a column with its name");
    sorted.push_back(named[ink] != nullptr ? named[ink]->curve : others[next++]);
  }
  return sorted;
}

}  // namespace morphogen::inline press
