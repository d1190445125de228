#include "io/curve_file.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "core/os/decimal.h"
#include "core/text.h"
#include "io/plain_text.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

struct TableRow {
  int line = 0;
  char separator = ',';
  std::vector<std::string> cells{""};
};

/// A separator of ' ' stands for any run of blanks.
std::vector<TableRow> split_table(const std::string& text, char separator,
                                  const std::string& name) {
  constexpr size_t kMostLines = 10'000;
  constexpr size_t kMostInLine = 2000;
  std::vector<TableRow> rows{{1, separator}};
  bool quoted = false;
  int line = 1;
  for (const char c : text) {
    std::vector<std::string>& cells = rows.back().cells;
    if (rows.size() > kMostLines || std::max(cells.size(), cells.back().size()) > kMostInLine)
      throw UsageError(name + ": it has over " + text_of(kMostLines) +
                       " lines, or a line with over " + text_of(kMostInLine) +
                       " cells or letters, so it is no curve; check the file");
    line += c == '\n' ? 1 : 0;
    if (c == '"') {
      // A quote within a cell, as in 5" wide, starts nothing.
      quoted = !quoted && cells.back().find_first_not_of(" =") == std::string::npos;
    } else if (c == '\n' && !quoted) {
      rows.push_back({line, separator});
    } else if (c != separator || quoted) {
      if (c != '\r') cells.back() += c;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  return rows;
}

/// Without blanks of any kind, or a per cent sign.
std::string bare_cell(std::string cell) {
  for (const std::string_view blank : {" ", "\t", "%", "\u00A0", "\u202F", "\u200B", "\uFEFF"}) {
    for (size_t at = 0; (at = cell.find(blank, at)) != cell.npos;) {
      const bool within = at > 0 && at + blank.size() < cell.size() &&
                          std::isdigit(static_cast<uint8_t>(cell[at - 1])) != 0 &&
                          std::isdigit(static_cast<uint8_t>(cell[at + blank.size()])) != 0;
      if (within) return cell;
      cell.erase(at, blank.size());
    }
  }
  return cell;
}

/// With a decimal point or comma.
std::optional<double> number_in(const std::string& cell) {
  std::string text = bare_cell(cell);
  text.erase(0, text.find_first_not_of("='+"));
  std::replace(text.begin(), text.end(), ',', '.');
  double value = 0;
  if (text.empty() || read_decimal(text, value) != text.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

int numbers_in(const TableRow& row) {
  return static_cast<int>(
      std::count_if(row.cells.begin(), row.cells.end(),
                    [](const std::string& cell) { return number_in(cell).has_value(); }));
}

bool has_words(const TableRow& row) {
  return std::any_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
    return bare_cell(cell).find_first_not_of("()[]-=:") != std::string::npos;
  });
}

/// Where blanks part the cells, a heading of two words would seem to head two columns.
bool is_in_columns(const TableRow& heading, const TableRow& readings) {
  const auto count = [](const TableRow& row) {
    return row.cells.size() - (row.cells.back().empty() ? 1 : 0);
  };
  return heading.separator != ' ' || count(heading) == count(readings);
}

/// By the first separator with which most rows have two numbers. So 50;62,5 is two numbers, and
/// not three.
std::vector<TableRow> table_in(const std::string& text, const std::string& name) {
  const auto has_readings = [](const TableRow& row) {
    // In "38, 25" the blank only follows the true separator.
    const auto is_at_comma = [](const std::string& cell) {
      return cell.starts_with(',') || cell.ends_with(',');
    };
    return numbers_in(row) >= 2 &&
           (row.separator != ' ' || std::ranges::none_of(row.cells, is_at_comma));
  };
  std::vector<TableRow> best;
  ptrdiff_t most = -1;
  for (const char separator : {'\t', ';', '|', ' ', ','}) {
    std::vector<TableRow> rows = split_table(text, separator, name);
    const auto count = std::ranges::count_if(rows, has_readings);
    if (count <= most) continue;
    most = count;
    best = std::move(rows);
  }
  return best;
}

class CurveTable {
 public:
  CurveTable(const std::string& text, std::string name) : name_(std::move(name)) {
    const std::vector<TableRow> rows = table_in(text, name_);
    const auto has_readings = [](const TableRow& row) { return numbers_in(row) >= 2; };
    const auto first = std::find_if(rows.begin(), rows.end(), has_readings);
    if (first == rows.end())
      throw UsageError(
          name_ +
          ": no line has two numbers; write the coverage sent and that measured, as in 50,68");
    const auto last = std::find_if(rows.rbegin(), rows.rend(), has_readings).base();
    find_columns({first, last});
    // Blank lines and a row of units may lie between the headings and the readings.
    const auto above = std::find_if(std::make_reverse_iterator(first), rows.rend(), has_words);
    if (above != rows.rend())
      is_in_columns(*above, *first) ? heed_heading(*above) : heed_order(*above);
    readings_.resize(columns_.size() - 1);
    // A title or a note may lie above and below; but a line there that starts like a reading is
    // one.
    for (auto row = rows.begin(); row != rows.end(); ++row) {
      const bool within = row >= first && row < last;
      if (number_in(cell(*row, 0)) || (within && numbers_in(*row) > 0)) add(*row);
    }
  }

  [[nodiscard]] std::vector<NamedCurve> curves() const {
    // Spreadsheets keep per cents as fractions, and save them so unless they are formatted.
    double greatest = 0;
    for (const auto& readings : readings_) {
      for (const auto reading : readings) greatest = std::max(greatest, reading.sent);
    }
    const double full = greatest <= 1 && !has_signs_ ? 1 : 100;
    std::vector<NamedCurve> made;
    for (std::vector<PressCurve::Reading> readings : readings_) {
      for (auto& [sent, measured] : readings) {
        // An instrument strays a little past the ends, and no press turns a tone into its opposite.
        if (sent < 0 || sent > full || measured < -0.05 * full || measured > 1.1 * full ||
            std::abs(measured - sent) > 0.6 * full) {
          throw UsageError(name_ + ": " + text_of(sent) + " cannot print as " + text_of(measured) +
                           "; give both as the coverage of ink in per cent, and not as a density "
                           "or a lightness");
        }
        sent /= full;
        measured = std::clamp(measured / full, 0.0, 1.0);
      }
      if (std::none_of(readings.begin(), readings.end(), [](auto r) { return r.measured > 0.05; }))
        throw UsageError(name_ +
                         ": a column has no coverage over 5%; give both columns in per cent");
      std::string heading = cell(heading_, made.size() + 1);
      heading.erase(0, heading.find_first_not_of(' '));
      heading.erase(heading.find_last_not_of(' ') + 1);
      made.push_back({heading, PressCurve::through(std::move(readings))});
    }
    return made;
  }

 private:
  /// Those that have a number in at least half of the rows; others are names and notes.
  void find_columns(std::span<const TableRow> rows) {
    std::vector<int> counts;
    int total = 0;
    for (const TableRow& row : rows) {
      counts.resize(std::max(counts.size(), row.cells.size()));
      for (size_t i = 0; i < row.cells.size(); ++i) counts[i] += number_in(row.cells[i]) ? 1 : 0;
      total += numbers_in(row) >= 2 ? 1 : 0;
    }
    for (size_t i = 0; i < counts.size(); ++i) {
      if (2 * counts[i] >= total) columns_.push_back(i);
    }
    if (columns_.size() < 2)
      throw UsageError(name_ + ": its numbers are not in columns; save it as CSV");
    constexpr size_t kMostColumns = 64;
    if (columns_.size() > kMostColumns)
      throw UsageError(name_ + ": it has over " + text_of(kMostColumns) +
                       " columns of numbers; keep one for each ink");
  }

  /// For a heading whose words cannot be matched to the columns. It still tells their order.
  void heed_order(const TableRow& heading) {
    std::string text;
    for (const std::string& word : heading.cells) text += " " + lower_case(word);
    const size_t sent = text.find(" sent");
    if (sent != text.npos && text.find(" measured") < sent)
      std::rotate(columns_.begin(), columns_.end() - 1, columns_.end());
  }

  /// Where a heading names the column of what was sent, the columns may be in any order.
  void heed_heading(const TableRow& heading) {
    heading_ = heading;
    const auto named = [&](const char* word) {
      std::vector<size_t> found;
      for (size_t i = 0; i < columns_.size(); ++i) {
        const std::string text = lower_case(cell(heading, i));
        const size_t at = text.find(word);
        // Not within another word, as in "present".
        if (at != text.npos && (at == 0 || std::isalpha(static_cast<uint8_t>(text[at - 1])) == 0 ||
                                std::isupper(static_cast<uint8_t>(cell(heading, i)[at])) != 0))
          found.push_back(columns_[i]);
      }
      return found;
    };
    std::vector<size_t> sent = named("sent");
    std::vector<size_t> measured = named("measured");
    if (sent.size() != 1) return;
    is_named_ = !measured.empty();
    if (!is_named_)
      std::remove_copy(columns_.begin(), columns_.end(), std::back_inserter(measured),
                       sent.front());
    sent.insert(sent.end(), measured.begin(), measured.end());
    columns_ = sent;
  }

  [[nodiscard]] std::string cell(const TableRow& row, size_t column) const {
    return columns_[column] < row.cells.size() ? row.cells[columns_[column]] : "";
  }

  void add(const TableRow& row) {
    const auto fail = [&](const std::string& cause) {
      throw UsageError(name_ + ", line " + std::to_string(row.line) + ": " + cause);
    };
    if (std::any_of(row.cells.begin() + static_cast<ptrdiff_t>(std::min(
                                            std::ranges::max(columns_) + 1, row.cells.size())),
                    row.cells.end(),
                    [](const std::string& extra) { return number_in(extra).has_value(); }) &&
        !is_named_)
      fail("it has more numbers than the other lines; put quotes round one with a decimal comma");
    for (size_t i = 0; i < columns_.size(); ++i) {
      const std::string text = cell(row, i);
      // A patch that was not measured.
      if (i > 0 && bare_cell(text).empty()) continue;
      const std::optional<double> value = number_in(text);
      if (!value)
        fail("'" + text.substr(0, 40) + "' is not a number; mend it, or leave the line out");
      if (i > 0) readings_[i - 1].push_back({*number_in(cell(row, 0)), *value});
      has_signs_ = has_signs_ || text.find('%') != text.npos;
    }
  }

  std::string name_;
  TableRow heading_;
  std::vector<size_t> columns_;  ///< What was sent, and then what was measured.
  bool is_named_ = false;
  bool has_signs_ = false;
  std::vector<std::vector<PressCurve::Reading>> readings_;
};

}  // namespace

std::vector<NamedCurve> parse_curves(std::string_view bytes, const std::string& name) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw UsageError(name + ": it is a whole workbook; save its sheet as CSV");
  return CurveTable(plain_text(bytes, name), name).curves();
}

}  // namespace morphogen::inline io
