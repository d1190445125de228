#include "delivery/names.h"

#include <algorithm>
#include <filesystem>

#include "core/text.h"

namespace morphogen::inline delivery {
namespace {

constexpr const char* kDigits = "0123456789";
/// More would not fit the number.
constexpr size_t kMostDigits = 18;

/// A folder that has `%%` in its name keeps it.
std::string folder_meant_by(std::string folder) {
  std::error_code error;
  if (std::filesystem::exists(folder, error)) return folder;
  for (size_t at = 0; (at = folder.find("%%", at)) != std::string::npos; ++at) folder.erase(at, 1);
  return folder;
}

/// Whether a dash before the digits at this place is a minus, as in shot.-003.png, and not a
/// hyphen.
bool is_negative(const std::string& name, size_t digits) {
  return digits > 0 && name[digits - 1] == '-' &&
         (digits == 1 || std::string_view("._-").find(name[digits - 2]) != std::string_view::npos);
}

/// Each run of digits is padded to one width. A negative one comes first, by its minus, and counts
/// down.
std::string sorting_key(const std::string& name) {
  constexpr size_t kWidth = 40;
  std::string key;
  for (size_t at = 0; at < name.size();) {
    const size_t length = std::min(name.find_first_not_of(kDigits, at), name.size()) - at;
    std::string run = name.substr(at, std::max<size_t>(length, 1));
    if (length > 0) run.insert(0, kWidth - std::min(length, kWidth), '0');
    for (char& digit : run)
      digit = length > 0 && is_negative(name, at) ? static_cast<char>('0' + '9' - digit) : digit;
    key += run;
    at += std::max<size_t>(length, 1);
  }
  return key;
}

}  // namespace

std::optional<NamePattern> NamePattern::in(const std::string& path) {
  for (size_t from = path.find('%'); from != std::string::npos; from = path.find('%', from + 1)) {
    if (auto pattern = in(path, from); pattern && pattern->is_unmistakable()) return pattern;
  }
  return in(path, 0);
}

bool NamePattern::is_unmistakable() const {
  return after_.empty() || lower_case(after_)[0] < 'a' || lower_case(after_)[0] > 'z';
}

std::optional<NamePattern> NamePattern::in(const std::string& path, size_t from) {
  NamePattern pattern;
  const size_t start = path.rfind('/') + 1;
  pattern.folder_ = folder_meant_by(path.substr(0, start));
  bool found = false;
  for (size_t at = start; at < path.size(); ++at) {
    const size_t end = path.find_first_not_of(kDigits, at + 1);
    if (!found && at >= from && path[at] == '%' && end != std::string::npos && end <= at + 3 &&
        path[end] == 'd') {
      pattern.digits_ = std::atoi(path.substr(at + 1, end - at - 1).c_str());
      found = true;
      at = end;
      continue;
    }
    (found ? pattern.after_ : pattern.before_) += path[at];
    if (path.compare(at, 2, "%%") == 0) ++at;
  }
  return found ? std::optional(pattern) : std::nullopt;
}

std::string NamePattern::name(int64_t number) const {
  std::string digits = std::to_string(number);
  digits.insert(number < 0 ? 1 : 0, digits_ - std::min(digits_, digits.size()), '0');
  return folder_ + before_ + digits + after_;
}

std::optional<int64_t> NamePattern::number_of(const std::string& file) const {
  const size_t fixed = before_.size() + after_.size();
  if (file.size() <= fixed || file.size() > fixed + kMostDigits) return std::nullopt;
  const int64_t number = std::atoll(file.substr(before_.size(), file.size() - fixed).c_str());
  return name(number) == folder_ + file ? std::optional(number) : std::nullopt;
}

std::optional<int64_t> last_number_in(const std::string& name) {
  const std::string stem = std::filesystem::path(name).stem();
  const size_t last = stem.find_last_of(kDigits);
  if (last == std::string::npos) return std::nullopt;
  const size_t first = stem.find_last_not_of(kDigits, last) + 1;
  if (last - first >= kMostDigits) return std::nullopt;
  return (is_negative(stem, first) ? -1 : 1) * std::stoll(stem.substr(first, last + 1 - first));
}

bool comes_before(const std::string& a, const std::string& b) {
  return std::pair(sorting_key(a), a) < std::pair(sorting_key(b), b);
}

}  // namespace morphogen::inline delivery
